name: Test and publish the book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run
      - name: Build with the published versions
        run: |
          python -m venv "$RUNNER_TEMP/published"
          source "$RUNNER_TEMP/published/bin/activate"
          pip install -r requirements.txt
          pip install --no-deps .
          hydrolib build --out "$RUNNER_TEMP/book"
      - uses: actions/upload-pages-artifact@v3
        with:
          path: ${{ runner.temp }}/book/html

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
