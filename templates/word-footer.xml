<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% from "word-macros.xml" import field, namespaces, paragraph, tab %}
<w:ftr {{ namespaces() }}>
{{ paragraph("Footer", runs(document.footer) + tab() + field("PAGE") + runs(" / ") + field("NUMPAGES")) }}
{{ paragraph("Footer", runs(notice)) }}
</w:ftr>
