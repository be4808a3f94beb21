<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% from "word-macros.xml" import namespaces, paragraph, tab %}
<w:hdr {{ namespaces() }}>
{{ paragraph("Header", runs(document.header[0]) + tab() + runs(document.header[1])) }}
</w:hdr>
