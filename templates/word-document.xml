<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# The body of a Word file: the blocks of engine/document/model.py, in the styles of word-styles.xml. #}
{% from "word-macros.xml" import cell, drawing, field, namespaces, paragraph, tab, table_start %}
{% set keep, centred, new_page = "<w:keepNext/>", '<w:jc w:val="center"/>', "<w:pageBreakBefore/>" %}
{% set numbered = '<w:numPr><w:ilvl w:val="%d"/><w:numId w:val="1"/></w:numPr>' %}
{% set alignments = {"c": centred, "r": '<w:jc w:val="right"/>', "R": '<w:jc w:val="right"/>', "n": '<w:jc w:val="right"/>'} %}
{% set middle = '<w:vAlign w:val="center"/>' %}

{% macro table(block) %}
{% set widths, kinds = column_widths(block), block.alignments %}
{% if block.caption %}{{ paragraph("Caption", runs(block.caption)) }}{% endif %}
{% if block.key %}{{ paragraph("Note", runs(block.key, "quiet"), keep) }}{% endif %}
{% if block.head or block.rows %}
{{ table_start("Ruled", widths) }}
{% if block.head %}
<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>
{% for text in block.head %}
{{ cell(widths[loop.index0], paragraph("TableHead", runs(text), alignments.get(kinds[loop.index0], "")), '<w:shd w:val="clear" w:color="auto" w:fill="F4F4F4"/>' + middle) }}
{% endfor %}
</w:tr>
{% endif %}
{% for row in block.rows %}
{% set mark = package.bookmark(block.anchors[loop.index0] if block.anchors else "") %}
<w:tr>{% if row is not long %}<w:trPr><w:cantSplit/></w:trPr>{% endif %}
{% for text in row %}
{{ cell(widths[loop.index0], paragraph("TableSmall" if block.small else "TableText", (mark if loop.first else "") + runs(text), alignments.get(kinds[loop.index0], "")), middle) }}
{% endfor %}
</w:tr>
{% endfor %}
</w:tbl>
{# Word would join two tables that touch. #}
{{ paragraph("Gap", "") }}
{% endif %}
{% endmacro %}

{% macro item(block) %}
{% set aside = runs("\u2003") + tab() + runs(block.aside, "aside") if block.aside else "" %}
{{ paragraph("Step", package.bookmark(block.anchor) + runs(block.number, "strong") + tab() + runs(block.title) + aside, keep if block.lines else "") }}
{% for line in block.lines %}
{% set is_last = loop.last %}
{% if line.__class__.__name__ == "Math" %}
{% for indent, equation in displayed_lines(line) %}
{{ paragraph("Equation", equation, ("" if is_last and loop.last else keep) + ('<w:ind w:left="%d"/>' % (480 + indent) if indent else "")) }}
{% endfor %}
{% else %}
{{ paragraph("StepNote" if line.small else "StepText", runs(line.text), "" if is_last else keep) }}
{% endif %}
{% endfor %}
{% endmacro %}

{% macro blocks(list, level=1) %}
{% for block in list %}
{% set kind = block.__class__.__name__ %}
{% if kind == "Item" %}{{ item(block) }}
{% elif kind == "Paragraph" %}{{ paragraph("Note" if block.small else "Normal", runs(block.text), keep if loop.first and not loop.last else "") }}
{% elif kind == "Table" %}{{ table(block) }}
{% elif kind == "Bullets" %}{% for entry in block.entries %}{{ paragraph("ListBullet", runs(entry)) }}{% endfor %}
{% elif kind == "Heading" %}{{ paragraph("Heading%d" % (level + 1), runs(block.text)) }}
{% elif kind == "Figure" %}{{ paragraph("Figure", drawing(package.figure(block.svg), block.caption)) }}{{ paragraph("FigureCaption", runs(block.caption)) }}
{% elif kind == "Listing" %}{{ paragraph("Caption", runs(block.caption)) }}{{ paragraph("Listing", runs(block.text)) }}
{% elif kind == "Group" %}{{ paragraph("Group", runs(block.title)) }}{{ blocks(block.blocks, level) }}{{ paragraph("GroupEnd", "") }}
{% elif kind == "Columns" %}{{ blocks(one_under_another(block), level) }}
{% elif kind == "Banner" %}
{% set style = "Verdict" + block.tone.title() %}
{{ paragraph(style, runs(block.status, "failure" if block.tone == "fail" else "status") + tab() + runs(block.figure), keep if block.text else "") }}
{% if block.text %}{{ paragraph(style, runs(block.text)) }}{% endif %}
{{ paragraph("Gap", "") }}
{% endif %}
{% endfor %}
{% endmacro %}

{% macro titles(alignment="") %}
{{ paragraph("Kind", runs(document.kind), ('<w:spacing w:before="2400" w:after="200"/>' if document.cover else "") + alignment) }}
{{ paragraph("Title", runs(document.title), alignment) }}
{{ paragraph("Subtitle", runs(document.subtitle), ('<w:spacing w:after="900"/>' if document.cover else "") + alignment) }}
{% endmacro %}

{% macro facts(layout="") %}
{% for name, value in document.facts %}{{ paragraph("Fact", runs(name, "quiet") + tab() + runs(value), layout) }}{% endfor %}
{% endmacro %}

{% macro signatures() %}
{% if document.signatures %}
{{ table_start("Signatures", [1200] * document.signatures|length, centred) }}
<w:tr>{% for role, _ in document.signatures %}{{ cell(1200, paragraph("TableSmall", runs(role), centred)) }}{% endfor %}</w:tr>
<w:tr><w:trPr><w:trHeight w:val="950"/></w:trPr>
{% for _, name in document.signatures %}{{ cell(1200, paragraph("TableSmall", runs(name), centred), '<w:vAlign w:val="bottom"/>') }}{% endfor %}
</w:tr>
</w:tbl>
{% endif %}
{{ paragraph("Gap", "") }}
{% endmacro %}

{% macro contents() %}
{% set numbers = document.section_numbers %}
{{ paragraph("TOCHeading", runs(document.contents)) }}
{% for section in document.sections %}
{% set name = "section-%d" % loop.index %}
<w:p><w:pPr><w:pStyle w:val="TOC{{ section.level }}"/></w:pPr><w:hyperlink w:anchor="{{ name|bookmark_name }}">{{ runs(numbers[loop.index0] + " " + section.title) }}</w:hyperlink>{{ tab() }}{{ field("PAGEREF %s" % name|bookmark_name, "–") }}</w:p>
{% endfor %}
{% endmacro %}

{% macro colophon() %}
{% if document.colophon %}{{ paragraph("Colophon", runs(document.colophon)) }}{% endif %}
{% endmacro %}

<w:document {{ namespaces() }} xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships" xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing" xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture">
<w:body>
{% set logo = document.logo %}
{% if logo %}
{{ paragraph("Letterhead", drawing(package.picture(logo.png, logo.width, logo.height), document.letterhead) + runs("\u2003" + document.letterhead)) }}
{% elif document.letterhead %}
{{ paragraph("Letterhead", runs(document.letterhead)) }}
{% endif %}
{% if document.cover %}
{{ titles(centred) }}
{{ facts('<w:tabs><w:tab w:val="clear" w:pos="1300"/></w:tabs><w:spacing w:after="120"/><w:ind w:left="4600" w:hanging="1600"/>') }}
{{ paragraph("Normal", "", '<w:spacing w:before="2400"/>') }}
{{ signatures() }}
{{ colophon() }}
{{ paragraph("Gap", "", new_page) }}
{% else %}
{% set boxes = 1200 * document.signatures|length + 200 %}
{{ table_start("Layout", [text_width - boxes, boxes]) }}
<w:tr>{{ cell(text_width - boxes, titles()) }}{{ cell(boxes, signatures()) }}</w:tr>
</w:tbl>
{{ facts() }}
{% endif %}
{% if document.preface %}{{ paragraph("Normal", runs(document.preface)) }}{% endif %}
{% if document.cover %}{{ blocks(document.front) }}{{ contents() }}{% endif %}
{% for section in document.sections %}
{% set marks = package.bookmark("section-%d" % loop.index) + package.bookmark(section.anchor) %}
{{ paragraph("Heading%d" % section.level, marks + runs(section.title), (new_page if section.new_page else "") + ("" if document.one_page else numbered % (section.level - 1))) }}
{{ blocks(section.blocks, section.level) }}
{% if loop.first and document.contents and not document.cover %}{{ contents() }}{{ colophon() }}{% endif %}
{% endfor %}
{% if document.closing %}{{ paragraph("Normal", runs(document.closing), '<w:spacing w:before="240"/>') }}{% endif %}
{% if not document.contents %}{{ colophon() }}{% endif %}
<w:sectPr>
<w:headerReference w:type="default" r:id="{{ ids.header }}"/><w:footerReference w:type="default" r:id="{{ ids.footer }}"/>
<w:pgSz w:w="11906" w:h="16838"/>
<w:pgMar w:top="1134" w:right="794" w:bottom="1134" w:left="1134" w:header="567" w:footer="510" w:gutter="0"/>
</w:sectPr>
</w:body>
</w:document>
