{% extends "base.typ" %}

{% macro paragraph(block, sticky=false) %}
#paragraph({{ block.text|rich }}{% if block.small %}, is-small: true{% endif %}{% if sticky %}, sticky: true{% endif %})
{% endmacro %}

{## Up to three paragraphs after a heading stay with what they introduce, and the last blocks with the colophon. ##}
{% macro blocks(list, ends=false) %}
{% set run = namespace(since_heading=0) %}
{% for block in list %}
{% set kind = block.__class__.__name__ %}
{% if kind == "Item" %}
#block(spacing: 0pt, item({{ block.number }}, {{ block.title|rich }}, {{ block.aside|rich }}, {{ block.anchor }},{% if block is long %} is-long: true,{% endif %}{% if block.beside %} beside: true,{% endif %}
{% for line in block.lines %}
{% if line.__class__.__name__ == "Math" %}formula({{ line|formula }}),{% else %}[{{ paragraph(line)|safe }}],{% endif %}
{% endfor %}
))
{% elif kind == "Paragraph" %}{{ paragraph(block, ends if loop.last else run.since_heading < 3 and loop.nextitem.__class__.__name__ != "Heading")|safe }}
{% elif kind == "Table" %}
#data-table({{ block.alignments }}, caption: {{ block.caption }},{% if block.key %} key: {{ block.key|rich }},{% endif %}{% if block.small %} is-small: true,{% endif %}{% if ends and loop.revindex <= 2 %} sticky: true,{% endif %} ({% for cell in block.head %}{{ cell|rich }}, {% endfor %}), (
{% for row in block.rows %}
({% if block.anchors %}[#target({{ block.anchors[loop.index0] }})] + {% endif %}{% for cell in row %}{{ cell|rich }}, {% endfor %}),
{% endfor %}
))
{% elif kind == "Bullets" %}#list(spacing: 0.75em, {% for entry in block.entries %}{{ entry|rich }}, {% endfor %})
{% elif kind == "Heading" %}#subheading({{ block.text }})
{% elif kind == "Figure" %}#picture({{ block.svg }}, {{ block.caption }})
{% elif kind == "Listing" %}#listing({{ block.caption }}, {{ block.text }})
{% elif kind == "Group" %}#group({{ block.title|rich }})[{{ blocks(block.blocks)|safe }}]
{% elif kind == "Columns" %}#grid(columns: (1fr, 1fr), column-gutter: 1.5em, [{{ blocks(block.left)|safe }}], [{{ blocks(block.right)|safe }}])
{% elif kind == "Banner" %}#banner({{ block.status }}, {{ block.tone }}, {{ block.figure|rich }}, {% if block.text %}{{ block.text|rich }}{% else %}[]{% endif %})
{% endif %}
{% set run.since_heading = 0 if kind == "Heading" else run.since_heading + (1 if kind == "Paragraph" else 3) %}
{% endfor %}
{% endmacro %}

{% macro colophon() %}
{% if document.colophon %}
#block(width: 100%, above: gap(1.2em, 0.5em), stroke: (top: 0.4pt + faint), inset: (top: 0.6em), breakable: false, text(size: 0.85em, fill: grey, {{ document.colophon|rich }}))
{% endif %}
{% endmacro %}

{% macro cover() %}
#v(42mm)
#align(center)[
  #text(size: 1.5em, fill: grey, tracking: 0.2em, {{ document.kind }})
  #block(width: 100%, above: 2em, below: 2em, inset: (y: 2em), stroke: (y: 1pt + ink), text(size: 2.6em, heavy({{ document.title }})))
  #text(size: 1.15em, {{ document.subtitle }})
  #v(14mm)
  #block(width: 70%, text(size: 1.25em, grid(columns: (auto, auto), align: left, column-gutter: 2em, row-gutter: 1em,
{% for name, value in document.facts %}
    quiet-span({{ name }}), {{ value }},
{% endfor %}
  )))
  #v(1fr)
  #stack(dir: ltr, {% for role, name in document.signatures %}signature({{ role }}, {{ name }}), {% endfor %})
  #v(14mm)
]
{{ colophon()|safe }}
#pagebreak()
{% if document.preface %}
#paragraph({{ document.preface|rich }})
{% endif %}
{{ blocks(document.front)|safe }}
#v(2em)
#subheading({{ document.contents }})
#outline(title: none, indent: 1.5em)
{% endmacro %}

{% block body %}
#show: running.with({{ document.header[0] }}, {{ document.header[1] }}, {{ document.footer }})
{% if attachment %}
#pdf.attach({{ attachment }}, bytes(sys.inputs.attachment), relationship: "source", mime-type: "application/json", description: "Audit record")
{% endif %}
{% if not document.one_page %}
#set heading(numbering: "1.1")
{% endif %}

#let signature(role, name) = table(
  columns: 21mm, rows: (auto, 13mm, auto), align: center, inset: 0.4em,
  stroke: (x, y) => (x: 0.5pt, top: if y < 2 { 0.5pt }, bottom: if y == 2 { 0.5pt }),
  small(role), [], small(name + sym.space.nobreak),
)

#let body = [
{% if document.logo or document.letterhead %}
#block(width: 100%, below: 0.9em, inset: (bottom: 0.5em), stroke: (bottom: 0.4pt + faint), grid(
  columns: (auto, 1fr), align: horizon,
  {% if document.logo %}pad(right: 1em, image(bytes(json(bytes(sys.inputs.logo))), format: "png", height: float({{ document.logo.height }}) * 1mm)){% else %}[]{% endif %},
  text(size: 1.1em, {{ document.letterhead }}),
))
{% endif %}
{% if document.cover %}
{{ cover()|safe }}
{% else %}
#grid(columns: (1fr, auto), column-gutter: 2em, [
  #text(fill: grey, tracking: 0.06em, {{ document.kind }})
  #block(above: 0.8em, below: 0.9em, text(size: 1.7em, heavy({{ document.title }})))
  #small(quiet-span({{ document.subtitle }}))
{% if document.compact %}

  {% for name, value in document.facts %}#box(quiet-span({{ name }}))#h(0.6em)#{{ value }}#h(1.6em, weak: true) {% endfor %}

{% endif %}
], stack(dir: ltr, {% for role, name in document.signatures %}signature({{ role }}, {{ name }}), {% endfor %}))
{% if not document.compact %}
#grid(columns: (auto, 1fr), column-gutter: 1.2em, row-gutter: 0.6em,
{% for name, value in document.facts %}
  quiet-span({{ name }}), {{ value }},
{% endfor %}
)
{% endif %}
{% if document.preface %}
#paragraph({{ document.preface|rich }})
{% endif %}
{% endif %}
{% for section in document.sections %}
{% if section.new_page %}
#pagebreak(weak: true)
{% endif %}
#heading(level: int({{ section.level }}), {{ section.title }}){% if section.anchor %}#label({{ section.anchor }}){% endif %}

{{ blocks(section.blocks, loop.last and not document.contents)|safe }}
{% if loop.first and document.contents and not document.cover %}
#block(breakable: false, above: 1.4em)[#subheading({{ document.contents }}) #outline(title: none)]
{{ colophon()|safe }}
{% endif %}
{% endfor %}
{% if document.closing %}
#block(above: 1.5em, {{ document.closing|rich }})
{% endif %}
{% if not document.contents %}{{ colophon()|safe }}{% endif %}
]

{% if document.one_page %}
// The largest type that fits. A summary too long even for the smallest runs on, and loses nothing.
#context {
  let fits(share) = measure(text(size: share * size, body), width: 176mm).height < 255mm
  text(size: size * ((1, 0.93, 0.86, 0.8, 0.74).find(fits), 0.86).find(share => share != none), body)
}
{% else %}
#body
{% endif %}
{% endblock %}
