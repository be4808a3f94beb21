<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# Sizes of type are in half points, borders in eighths of a point, and distances in twentieths. #}
{% from "word-macros.xml" import namespaces %}
{% macro paragraph(id, name, layout="", type="", base="Normal") %}
<w:style w:type="paragraph" w:styleId="{{ id }}"><w:name w:val="{{ name }}"/><w:basedOn w:val="{{ base }}"/><w:qFormat/><w:pPr>{{ layout|safe }}</w:pPr><w:rPr>{{ type|safe }}</w:rPr></w:style>
{% endmacro %}
{% macro character(name, type) %}
<w:style w:type="character" w:styleId="{{ name }}"><w:name w:val="{{ name }}"/><w:qFormat/><w:rPr>{{ type|safe }}</w:rPr></w:style>
{% endmacro %}
{% set grey = '<w:color w:val="555555"/>' %}
{% set small = '<w:sz w:val="16"/>' %}
{% set typewriter = '<w:rFonts w:ascii="Consolas" w:hAnsi="Consolas"/>' %}
{% set right_tab = '<w:tabs><w:tab w:val="right" w:pos="%d"/></w:tabs>' % text_width %}
{% set frame = '<w:pBdr><w:top {0} w:space="5"/><w:left {0} w:space="5"/><w:bottom {0} w:space="5"/><w:right {0} w:space="5"/></w:pBdr>' %}
<w:styles {{ namespaces() }}>
<w:docDefaults>
{# Latin text is marked as English in either language, or LibreOffice would break a line inside a number. #}
<w:rPrDefault><w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:eastAsia="MS Gothic" w:cs="Arial"/><w:sz w:val="18"/><w:lang w:val="en-GB" w:eastAsia="ja-JP"/></w:rPr></w:rPrDefault>
<w:pPrDefault><w:pPr><w:spacing w:before="50" w:after="50"/></w:pPr></w:pPrDefault>
</w:docDefaults>
<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>
{{ paragraph("Title", "Title", '<w:keepNext/><w:spacing w:before="40" w:after="80"/>', '<w:b/><w:sz w:val="32"/>') }}
{{ paragraph("Subtitle", "Subtitle", "", grey + small) }}
{{ paragraph("Kind", "Document Kind", "", grey) }}
{{ paragraph("Letterhead", "Letterhead", '<w:pBdr><w:bottom w:val="single" w:sz="4" w:space="4" w:color="BBBBBB"/></w:pBdr><w:spacing w:after="120"/>', '<w:sz w:val="20"/>') }}
{{ paragraph("Fact", "Title Fact", '<w:tabs><w:tab w:val="left" w:pos="1300"/></w:tabs><w:spacing w:before="0" w:after="0"/><w:ind w:left="1300" w:hanging="1300"/>') }}
{{ paragraph("Heading1", "heading 1", '<w:keepNext/><w:pBdr><w:bottom w:val="single" w:sz="8" w:space="1" w:color="1A1A1A"/></w:pBdr><w:spacing w:before="240" w:after="100"/><w:outlineLvl w:val="0"/>', '<w:b/><w:sz w:val="24"/>') }}
{{ paragraph("Heading2", "heading 2", '<w:keepNext/><w:spacing w:before="180" w:after="60"/><w:outlineLvl w:val="1"/>', '<w:b/><w:sz w:val="20"/>') }}
{{ paragraph("Heading3", "heading 3", '<w:keepNext/><w:spacing w:before="140" w:after="60"/><w:outlineLvl w:val="2"/>', '<w:b/>') }}
{{ paragraph("TOCHeading", "TOC Heading", '<w:keepNext/><w:spacing w:before="240" w:after="80"/>', '<w:b/><w:sz w:val="20"/>') }}
{% for level in (1, 2) %}
{{ paragraph("TOC%d" % level, "toc %d" % level, '<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="%d"/></w:tabs><w:spacing w:before="20" w:after="20"/><w:ind w:left="%d"/>' % (text_width, 280 * (level - 1))) }}
{% endfor %}
{{ paragraph("Caption", "caption", '<w:keepNext/><w:spacing w:before="140" w:after="60"/>', '<w:b/>') }}
{{ paragraph("Figure", "Figure", '<w:keepNext/><w:spacing w:before="120"/><w:jc w:val="center"/>') }}
{{ paragraph("FigureCaption", "Figure Caption", '<w:keepNext w:val="0"/><w:spacing w:before="0" w:after="120"/><w:jc w:val="center"/>', small, "Caption") }}
{{ paragraph("Note", "Note", "", small) }}
{{ paragraph("ListBullet", "List Bullet", '<w:numPr><w:numId w:val="2"/></w:numPr>') }}
{{ paragraph("Listing", "Listing", frame.format('w:val="single" w:sz="4" w:color="BBBBBB"'), typewriter + small) }}
{{ paragraph("Step", "Step", '<w:keepLines/><w:pBdr><w:top w:val="single" w:sz="2" w:space="3" w:color="CCCCCC"/><w:between w:val="single" w:sz="2" w:space="3" w:color="CCCCCC"/></w:pBdr><w:tabs><w:tab w:val="left" w:pos="480"/><w:tab w:val="right" w:pos="%d"/></w:tabs><w:spacing w:before="60" w:after="20"/><w:ind w:left="480" w:hanging="480"/>' % text_width) }}
{{ paragraph("StepText", "Step Text", '<w:spacing w:before="20" w:after="20"/><w:ind w:left="480"/>') }}
{{ paragraph("StepNote", "Step Note", "", small, "StepText") }}
{{ paragraph("Equation", "Equation", "", '<w:sz w:val="20"/>', "StepText") }}
{{ paragraph("Group", "Group", '<w:keepNext/><w:shd w:val="clear" w:color="auto" w:fill="EEEEEE"/><w:spacing w:before="120"/>') }}
{{ paragraph("GroupEnd", "Group End", '<w:pBdr><w:bottom w:val="single" w:sz="12" w:space="0" w:color="999999"/></w:pBdr>', "", "Gap") }}
{{ paragraph("Gap", "Gap", '<w:spacing w:before="0" w:after="0" w:line="80" w:lineRule="exact"/>') }}
{# Each tone has its own border, so that it survives a photocopier. #}
{% for tone, line in {"Pass": ("single", 8, "1A1A1A"), "Fail": ("single", 24, "8C1D18"), "Outside": ("dashed", 18, "8C1D18"), "None": ("single", 4, "777777")}.items() %}
{{ paragraph("Verdict" + tone, "Verdict " + tone, '<w:keepLines/>' + frame.format('w:val="%s" w:sz="%d" w:color="%s"' % line) + '<w:tabs><w:tab w:val="right" w:pos="%d"/></w:tabs><w:spacing w:before="80" w:after="80"/><w:ind w:left="140" w:right="140"/>' % (text_width - 140)) }}
{% endfor %}
{{ paragraph("TableText", "Table Text", '<w:spacing w:before="25" w:after="25"/>') }}
{{ paragraph("TableSmall", "Table Small", "", small, "TableText") }}
{{ paragraph("TableHead", "Table Head", "<w:keepNext/>", '<w:color w:val="444444"/>' + small, "TableText") }}
{{ paragraph("Colophon", "Colophon", '<w:keepLines/><w:pBdr><w:top w:val="single" w:sz="4" w:space="4" w:color="BBBBBB"/></w:pBdr><w:spacing w:before="200"/>', grey + small) }}
{% for name in ("header", "footer") %}
{{ paragraph(name.title(), name, right_tab + '<w:spacing w:before="0" w:after="0"/>', grey + '<w:sz w:val="14"/>') }}
{% endfor %}
{{ character("Strong", "<w:b/>") }}
{{ character("Quiet", grey) }}
{{ character("Aside", grey + small) }}
{{ character("Code", typewriter + small) }}
{{ character("Gauge", typewriter + '<w:sz w:val="11"/>') }}
{{ character("Tag", '<w:sz w:val="15"/><w:bdr w:val="single" w:sz="4" w:space="0" w:color="777777"/>') }}
{{ character("Alert", '<w:b/><w:color w:val="FFFFFF"/><w:shd w:val="clear" w:color="auto" w:fill="8C1D18"/>') }}
{{ character("Status", '<w:b/><w:sz w:val="28"/>') }}
{{ character("Failure", '<w:b/><w:color w:val="FFFFFF"/><w:sz w:val="28"/><w:shd w:val="clear" w:color="auto" w:fill="8C1D18"/>') }}
{% for name, sides, colour in (("Ruled", ("top", "bottom", "insideH"), "CCCCCC"), ("Signatures", ("top", "left", "bottom", "right", "insideH", "insideV"), "1A1A1A")) %}
<w:style w:type="table" w:styleId="{{ name }}"><w:name w:val="{{ name }}"/><w:tblPr>
<w:tblBorders>{% for side in sides %}<w:{{ side }} w:val="single" w:sz="4" w:space="0" w:color="{{ colour }}"/>{% endfor %}</w:tblBorders>
<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar>
</w:tblPr></w:style>
{% endfor %}
<w:style w:type="table" w:styleId="Layout"><w:name w:val="Layout"/><w:tblPr><w:tblCellMar><w:left w:w="0" w:type="dxa"/><w:right w:w="0" w:type="dxa"/></w:tblCellMar></w:tblPr></w:style>
</w:styles>
