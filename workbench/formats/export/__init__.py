"""Sessions as other tools' files. They name no date, and no person beyond a code."""
