"""A document as one offline HTML file."""

from .model import Document
from .templating import html_environment


def html_page(document: Document, record_element: str = "") -> str:
    """`record_element` is trusted markup, placed last."""
    template = html_environment().get_template("document.html")
    return template.render(document=document, language=document.language, title=document.title, record=record_element)
