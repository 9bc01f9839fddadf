"""The lessons as linked pages that need no kernel and no network."""

from gaplab.workbook.course.site.book import write_site
