"""Where alerts come from: each source polls its hardware and feeds a decoder."""
