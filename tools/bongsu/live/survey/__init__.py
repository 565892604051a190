"""What the stations send, as evidence for a bug report. See docs/engineer/captures.md.

gathering -> a Visit to each station -> report, and an excerpt to attach
"""
