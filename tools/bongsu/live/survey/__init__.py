"""What the stations send, as evidence for a bug report. See docs/captures.md.

gathering -> a Visit to each station -> report, and an excerpt to attach
"""
