"""The colours of plotted data, shared by the window and the reports."""

# Okabe and Ito's colours, which stay apart for colour-blind eyes, on light and on dark.
SERIES = ("#2b8ccd", "#e07b00", "#009e73", "#cc79a7", "#7f8791", "#b8a500", "#56b4e9", "#d55e00")
NEUTRAL = SERIES[4]
DIVERGING = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")
