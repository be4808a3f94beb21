{## The page, the styles, and a function for each block of engine/document/model.py. ##}
#let (ink, grey, faint, red) = (rgb("#1a1a1a"), rgb("#555555"), rgb("#cccccc"), rgb("#8c1d18"))
#let japanese = {{ document.language }} == "ja"
// IPAexGothic's Greek is as wide as a kanji, and a serif's would look too small beside it.
#let gothic-gaps = ((name: "DejaVu Sans Mono", covers: regex("[\\p{Greek}≤≥√]")), (name: "New Computer Modern", covers: regex("°")))
#let fonts = if japanese {
  (..gothic-gaps, "IPAexGothic", "Libertinus Serif", "New Computer Modern Math")
} else { ("Libertinus Serif", "IPAexGothic", "New Computer Modern Math") }
#let size = if japanese { 8.6pt } else { 9.6pt }
#let compact = {{ document.compact }} == "True"
#let has-cover = {{ document.cover }} == "True"
#let gap(usual, less) = if compact { less } else { usual }
// Kanji rise above the capitals from which a line is measured, and subscripts hang below its baseline.
#let padding(usual, less) = if not compact { (y: usual) } else if japanese { (y: less + 0.08em) } else {
  (top: less - 0.02em, bottom: less + 0.04em)
}
#let maths = if japanese { 1.1 } else { 1 }

#set document(title: {{ document.title }}, keywords: "steelclause")
#set text(font: fonts, size: size, lang: {{ document.language }}, fill: ink, hyphenate: false, ligatures: false, number-width: "tabular")
#set par(leading: if japanese { 0.6em } else { 0.5em }, spacing: 0.8em)
#set page(paper: "a4", margin: (left: 20mm, right: 14mm, top: gap(21mm, 19mm), bottom: gap(19mm, 17mm)))
#show math.equation: set text(font: ("New Computer Modern Math", "IPAexGothic"), size: maths * 1em)

// IPAexGothic has one weight, so an outline stands in for bold.
#let heavy(body, fill: ink) = text(weight: "bold", fill: fill, stroke: if japanese { 0.018em + fill }, body)
#let small(body) = text(size: 0.9em, body)
#let go(anchor, body) = link(label(anchor), body)
#let target(anchor) = if anchor != "" [#metadata(none)#label(anchor)]

// A run of characters too long for any line may break anywhere.
#show regex("[!-~]{45,}"): it => it.text.clusters().map(box).join()
// A unit such as N/mm² does not break at its stroke.
#show regex("\\b[A-Za-z]{1,3}/[a-z]{1,2}[²³]?\\b"): box
// The outline that stands in for bold would fill these in.
#show regex("[⁻⁰¹²³⁴-⁹]{2,}|[⁴-⁹]"): set text(font: "Libertinus Serif", size: 1.2em, stroke: none) if japanese
#show "·√": set text(tracking: 0.12em, stroke: none)

#let plain-span(words) = words
#let strong-span(words) = heavy(words)
#let quiet-span(words) = text(fill: grey, words)
#let code-span(words) = text(font: ("DejaVu Sans Mono", "IPAexGothic"), size: 0.8em, words)
#let tag-span(words) = box(stroke: 0.4pt + grey, inset: (x: 2pt), outset: (y: 2pt), radius: 1pt, text(size: 0.82em, words))
#let alert-span(words) = box(fill: red, inset: (x: 2.5pt), outset: (y: 2pt), radius: 1pt, text(size: 0.86em, weight: "bold", fill: white, words))

#let gauge(start, width, at, state) = box(width: 4em, height: 0.8em, baseline: 0.08em, {
  place(left + horizon, dx: start, rect(width: width, height: 56%, fill: luma(190)))
  place(left + horizon, rect(width: 100%, height: 56%, stroke: 0.3pt + grey))
  place(left + horizon, dx: at - 0.8pt, rect(width: 1.6pt, height: 100%, fill: if state == "outside" { red } else { ink }))
})

#let number-atom(digits) = math.class("normal", digits)
#let name-atom(name) = math.class("normal", math.upright(name))
#let words-atom(words) = math.class("normal", text(font: fonts, size: if japanese { 0.9em } else { 1em }, math.upright(words)))
#let unit-atom(unit) = text(fill: grey.darken(25%), words-atom(unit))
#let result-atom(words) = math.class("normal", box(text(font: fonts, size: if japanese { 0.95em } else { 1.05em }, heavy(words))))
// Without its true height, a fraction would overprint its neighbours.
#let displayed(body) = [#box(text(top-edge: "bounds", bottom-edge: "bounds", body))<displayed>]
#let lines(subject, ..rows) = {
  let rows = rows.pos().enumerate().map(((n, line)) => if subject == none { line } else {
    [#if n == 0 { subject } else { hide(subject) }#h(0.28em)#line]
  })
  let tight(line) = text(size: 1em / maths, top-edge: "bounds", bottom-edge: "bounds", box(line))
  context {
    let whole = stack(spacing: 0.55em, ..rows.map(line => align(left, tight(line))))
    box(baseline: measure(whole).height / 2 - 0.25em, whole)
  }
}

#let numbered(it) = heavy[#if it.numbering != none [#counter(heading).display() #h(0.4em)]#it.body]
#let section-heading(it, size) = block(
  width: 100%, above: gap(1.5em, 0.9em), below: gap(0.7em, 0.4em), sticky: true, stroke: (bottom: 0.8pt + ink), inset: (bottom: 0.35em),
  text(size: size, numbered(it)),
)
#let chapter-heading(it) = block(
  width: 100%, above: 1.6em, below: 0.7em, sticky: true, fill: luma(235), stroke: (left: 3pt + ink), inset: 0.5em, numbered(it),
)
#show heading.where(level: 1): it => if has-cover { chapter-heading(it) } else { section-heading(it, 0.88em) }
#show heading.where(level: 2): it => section-heading(it, 1.03em)
#show outline.entry.where(level: 1): it => if has-cover { block(above: 1.1em, heavy(it)) } else { it }
#let subheading(body) = block(above: gap(1.2em, 0.8em), below: gap(0.55em, 0.4em), sticky: true, heavy(body))

#let running(left-head, right-head, foot, body) = {
  let pair(a, b, middle: none) = text(size: 0.82 * size, fill: grey, if middle == none {
    grid(columns: (1fr, auto), column-gutter: 2em, a, b)
  } else { grid(columns: (auto, 1fr, auto), column-gutter: 2em, a, align(right, middle), b) })
  let number = context text(fill: ink, counter(page).display("1 / 1", both: true))
  let off-cover(body) = context if not has-cover or here().page() > 1 { body }
  let chapter = context {
    let begun = query(heading.where(level: 1)).filter(it => it.location().page() <= here().page())
    if has-cover and begun != () {
      let first = begun.find(it => it.location().page() == here().page())
      let it = if first != none and first.location().position().y < 30mm { first } else if first == none { begun.last() }
      if it != none [#counter(heading).at(it.location()).first() #h(0.4em)#it.body]
    }
  }
  set page(
    header: off-cover(pair(left-head, right-head)),
    footer: off-cover(if has-cover { pair(foot, number, middle: chapter) } else { pair(foot, number) }),
  )
  body
}

// Widths are estimated when a formula is broken into lines. One that is still too wide shrinks.
#let shrunk(whole, room) = {
  let wide = measure(whole).width
  if wide > room { box(scale(room / wide * 100%, reflow: true, box(width: wide + 1pt, whole))) } else { whole }
}
#let within(body) = layout(room => shrunk(box(text(top-edge: "bounds", bottom-edge: "bounds", body)), room.width))
#let unbroken(body) = layout(room => {
  show <displayed>: it => context shrunk(it, room.width - 1pt)
  body
})
#let formula(body) = block(above: gap(0.6em, 0.45em), below: gap(0.6em, 0.45em), within(body))
#let paragraph(body, is-small: false, sticky: false) = block(
  above: gap(0.65em, 0.5em), below: gap(0.65em, 0.5em), sticky: sticky, par(if is-small { small(body) } else { body }),
)

#let data-table(kinds, head, rows, caption: "", key: none, is-small: false, sticky: false) = {
  if caption != "" { subheading(caption) }
  if key != none { paragraph(quiet-span(key), is-small: true, sticky: true) }
  set text(size: 0.9em) if is-small
  let (kinds, shares) = (kinds.clusters(), (R: 1fr, w: 1fr, W: 2fr, T: 3fr))
  let other = if kinds.any(kind => kind in shares) { auto } else { 1fr }
  block(above: if "n" in kinds { 0.2em } else { gap(0.6em, 0.2em) }, below: if "n" in kinds { 0pt } else { gap(0.8em, 0.4em) }, sticky: sticky or "n" in kinds, breakable: rows.len() > 4 and (rows.len() > 15 or kinds.any(kind => kind != "r")), table(
    columns: kinds.map(kind => if kind == "n" { 2.45em } else { shares.at(kind, default: other) }),
    align: (x, y) => (c: center, r: right, R: right, n: right).at(kinds.at(x), default: left) + horizon,
    stroke: (x, y) => (bottom: if y == 0 and head != () { 0.5pt + grey } else { 0.3pt + faint }),
    inset: (x: if "n" in kinds { 0.35em } else { gap(0.55em, 0.4em) }, ..padding(0.42em, 0.32em)),
    ..if head != () { (table.header(..head.map(cell => small(text(fill: grey, cell)))),) },
    ..rows.flatten().map(cell => table.cell(breakable: false, cell)),
  ))
}

#let picture(svg, caption) = block(width: 100%, above: gap(1.2em, 0.5em), below: gap(1.2em, 0.7em), breakable: false, align(center)[
  #set par(spacing: gap(0.8em, 0.2em))
  #within(image(bytes(svg), format: "svg", alt: caption))
  #small(caption)
])

#let listing(caption, body) = {
  subheading(caption)
  block(width: 100%, stroke: 0.4pt + faint, inset: 0.6em, code-span(body))
}

#let banner(status, tone, figure, body) = block(
  width: 100%, inset: gap(0.9em, 0.65em), above: gap(0.9em, 0.6em), below: gap(0.9em, 0.5em), breakable: false,
  stroke: (pass: 1pt + ink, fail: 2.5pt + red, outside: (thickness: 2pt, paint: red, dash: "dashed"), "none": 0.5pt + grey).at(tone),
  {
    let word = if tone == "fail" { box(fill: red, inset: (x: 0.35em), outset: (y: 0.25em), heavy(fill: white, status)) } else { heavy(status) }
    [#text(size: 1.55em, word) #h(1fr) #text(size: 1.2em, figure)]
    if body != [] { block(above: gap(0.9em, 0.65em), body) }
  },
)

#let item(number, title, aside, anchor, is-long: false, beside: false, ..lines) = layout(room => {
  let aside = small(text(fill: grey, aside))
  let wide = calc.min(measure(aside).width + 1pt, 0.55 * room.width)
  let number = align(right, [#target(anchor)#heavy(number)])
  let body = if beside {
    // A short clause leaves its room to the formulas.
    let columns = (2.1em, 24%, 1fr, calc.min(wide, 0.22 * room.width))
    grid(columns: columns, column-gutter: 0.7em, align: horizon, number, title, unbroken(lines.pos().join()), align(right, aside))
  } else { grid(columns: (2.1em, 1fr), column-gutter: 0.7em, number, {
    block(below: gap(0.6em, 0.4em), grid(columns: (1fr, wide), column-gutter: 1em, title, align(right, aside)))
    lines.pos().join()
  }) }
  block(width: 100%, spacing: 0pt, inset: if japanese { padding(0.55em, 0.34em) } else { (y: gap(0.55em, 0.34em)) }, stroke: (bottom: 0.3pt + faint), breakable: is-long, body)
})

#let group(title, body) = block(width: 100%, above: gap(0.8em, 0.3em), below: gap(0.6em, 0.2em), stroke: (left: 1.6pt + luma(150)), inset: (left: 0.8pt), {
  block(width: 100%, fill: luma(240), inset: gap(0.5em, 0.35em), below: 0pt, sticky: true, title)
  body
})

{% block body %}{% endblock %}
