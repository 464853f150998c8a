"""Methods that relate storage, draft and risk."""
