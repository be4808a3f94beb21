<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% from "word-macros.xml" import namespaces %}
<w:settings {{ namespaces() }}>
{# Only a word processor knows the page numbers of the contents. #}
{% if document.contents %}<w:updateFields w:val="true"/>{% endif %}
<w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>
<m:mathPr><m:mathFont m:val="Cambria Math"/><m:dispDef/><m:lMargin m:val="0"/><m:rMargin m:val="0"/><m:defJc m:val="left"/></m:mathPr>
</w:settings>
