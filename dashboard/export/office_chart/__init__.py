"""A `Chart` as a native chart of Excel and PowerPoint, which share one format.

XlsxWriter draws it, from numbers in a worksheet. A slide takes that drawing, and embeds the workbook so
that Edit Data works.
"""
