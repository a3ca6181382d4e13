"""PDFs from LibreOffice, Ghostscript, ReportLab and pypdf, and a few that imitate the habits of other programs."""

import subprocess
import zlib
from pathlib import Path

import docx
import openpyxl
import pypdf
from common import convert, picture
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from pypdf.annotations import Text
from pypdf.generic import NameObject, TextStringObject
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import SimpleDocTemplate, Table

HELVETICA = "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>"
LEDGER = [
    ["Date", "Details", "Paid out", "Paid in", "Note"],
    ["3 May", "Seed", "120.50", "", "late"],
    ["9 May", "Market stall", "", "86.00", ""],
    ["", "Twine", "4.25", "", "cash"],
    ["21 May", "", "", "1,310.00", "grant"],
]


def by_hand(name, content, font, *others, xref_ending=" \n", filters=""):
    """A PDF of one page. The font is object 5, and the other objects follow it."""
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Contents 4 0 R/Resources<</Font<</F 5 0 R>>>>>>",
        stream(content, filters),
        font,
        *others,
    ]
    text, xref = "%PDF-1.4\n", f"0000000000 65535 f{xref_ending}"
    for number, body in enumerate(objects, 1):
        xref += f"{len(text):010} 00000 n{xref_ending}"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    size = len(objects) + 1
    trailer = f"trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{len(text)}\n%%EOF\n"
    Path(name).write_text(f"{text}xref\n0 {size}\n{xref}{trailer}")


def stream(content, filters=""):
    return f"<</Length {len(content)}/Filter[{filters}]>>\nstream\n{content}\nendstream"


def with_width_range(name, codes):
    """As Google Docs does, this gives the font's widths as a range and places every glyph by itself."""
    glyphs = " ".join(f"<{code:04X}> Tj 7.2 0 Td" for code in codes)
    by_hand(
        name,
        f"BT /F 12 Tf 72 700 Td {glyphs} ET",
        "<</Type/Font/Subtype/Type0/BaseFont/Mono/Encoding/Identity-H/DescendantFonts[6 0 R]/ToUnicode 7 0 R>>",
        "<</Type/Font/Subtype/CIDFontType2/BaseFont/Mono/DW 0/W[32 126 600 900 900 600]/FontDescriptor 8 0 R"
        "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>>>",
        stream(
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Own def "
            "1 begincodespacerange <0000> <FFFF> endcodespacerange 1 beginbfrange <0020> <007E> <0020> endbfrange "
            "endcmap CMapName currentdict /CMap defineresource pop end end"
        ),
        "<</Type/FontDescriptor/FontName/Mono/Flags 5/FontBBox[0 -200 600 800]/ItalicAngle 0/Ascent 800/Descent -200>>",
    )


def from_postscript():
    lines = "".join(f"72 {720 - 14 * n} moveto (This is line {n} of the letter.) show\n" for n in range(1, 9))
    Path("letter.ps").write_text(f"%!PS\n/Times-Roman findfont 12 scalefont setfont\n{lines}showpage\n")
    subprocess.run(["ps2pdf", "letter.ps", "letter.pdf"], check=True)


def large():
    canvas = Canvas("drawing.pdf")
    canvas.drawString(72, 800, "Site plan, sheet 4")
    canvas.line(0, 803.5, 595, 803.5)
    for n in range(200_000):
        canvas.line(n % 541, n % 769, n % 523, n % 757)
    canvas.save()
    canvas = Canvas("3000-pages.pdf")
    for page in range(1, 3001):
        canvas.drawString(72, 700, f"This is page {page}.")
        canvas.showPage()
    canvas.save()


def forms():
    canvas = Canvas("form.pdf")
    for row, label in enumerate(["Plot:", "Crop:", "Organic:", "Irrigated:", "PIN:"]):
        canvas.drawString(72, 700 - 30 * row, label)
    form = canvas.acroForm
    form.textfield(name="f1", value="North meadow", x=160, y=694, height=20)
    form.choice(name="f2", value="b", options=[("Rye", "r"), ("Barley", "b")], x=160, y=664, height=20)
    form.checkbox(name="f3", checked=True, x=160, y=634)
    form.checkbox(name="f4", checked=False, x=160, y=604)
    form.textfield(name="f5", value="9041", fieldFlags="password", x=160, y=574, height=20)
    canvas.save()
    # Many programs change only a field's value, and leave it to the viewer to draw the field again.
    writer = pypdf.PdfWriter(clone_from="form.pdf")
    writer.pages[0]["/Annots"][0].get_object()[NameObject("/V")] = TextStringObject("北の畑")
    writer.set_need_appearances_writer(True)
    writer.add_annotation(0, Text(rect=(400, 700, 420, 720), text="Check the plot number"))
    writer.write("refilled.pdf")


def tables():
    style = [("ALIGN", (2, 1), (3, -1), "RIGHT")]
    SimpleDocTemplate("table.pdf").build([Table(LEDGER, colWidths=90, style=style)])
    quarters = [["", "Q1", "Q2", "Q3"], ["North", "1", "", "3"], ["South", "", "22", ""]]
    SimpleDocTemplate("narrow-table.pdf").build([Table(quarters, style=[("ALIGN", (1, 0), (-1, -1), "RIGHT")])])
    later = [["30 May", "Eggs", "", "9.00", ""]] * 60
    SimpleDocTemplate("long-table.pdf").build([Table(LEDGER + later, colWidths=90, style=style)])
    document = docx.Document()
    document.add_paragraph("The ledger for May follows, with every payment that was made or received in that month.")
    table = document.add_table(len(LEDGER), len(LEDGER[0]))
    for row, values in zip(table.rows, LEDGER):
        for cell, value in zip(row.cells, values):
            cell.text = value
    document.add_paragraph("That is all.")
    document.save("word-table.docx")
    # In a sheet, a number at the right of its cell almost touches the text at the left of the next one.
    book = openpyxl.Workbook()
    for row in [["Fruit", "Kg", "State"], ["Apple", 12, "ripe"], ["Pear", None, "hard"], ["Fig", 7, "soft"]]:
        book.active.append(row)
    book.save("sheet-table.xlsx")


def prose():
    document = docx.Document()
    document.sections[0]._sectPr.xpath("w:cols")[0].set(docx.oxml.ns.qn("w:num"), "2")
    for n in range(1, 31):
        text = f"Paragraph {n} says that the office staff find fifty fine figs sufficient for an afternoon."
        document.add_paragraph(text).alignment = docx.enum.text.WD_ALIGN_PARAGRAPH.JUSTIFY
    document.save("columns.docx")

    document = docx.Document()
    paragraph = document.add_paragraph("The field is 10")
    paragraph.add_run("4").font.superscript = True
    paragraph.add_run(" square metres, ")
    paragraph.add_run("not fenced").font.strike = True
    paragraph.add_run(" and ")
    paragraph.add_run("level").font.underline = True
    document.add_paragraph("今年のりんごは豊作でした。")
    document.add_paragraph("Größe, crème brûlée, Київ")
    document.add_paragraph("שלום עולם 2026")._p.get_or_add_pPr().append(parse_xml(f"<w:bidi {nsdecls('w')}/>"))
    document.add_paragraph("Prune in March", style="List Number")
    document.add_paragraph("Pick in September", style="List Number")
    document.save("scripts.docx")

    document = docx.Document()
    document.sections[0]._sectPr.append(parse_xml(f'<w:textDirection {nsdecls("w")} w:val="tbRl"/>'))
    document.add_paragraph("春は花が咲きます")
    document.add_paragraph("秋は実がなります")
    document.save("vertical.docx")


def drawn():
    canvas = Canvas("turned.pdf")
    canvas.setPageRotation(90)
    for offset in (0, 0.3):
        canvas.drawString(72 + offset, 500, "Bold by double printing")
    canvas.rotate(90)
    canvas.drawString(100, -300, "Along the margin")
    canvas.save()

    # Justified text can have narrower spaces than a heading has between its letters.
    spaced = "BT /F 12 Tf 72 700 Td 2 Tc (SUMMARY OF COSTS) Tj 0 Tc 0 -14 Td [(Seed)-130(was)-130(dear)] TJ ET"
    by_hand("spacing.pdf", spaced, HELVETICA)

    canvas = Canvas("partly-scanned.pdf")
    canvas.drawString(72, 700, "The signed page follows.")
    canvas.showPage()
    canvas.drawImage(picture(), 0, 0, 595, 842)
    canvas.showPage()
    canvas.save()


def harmful():
    # Two rounds of compression turn a few kilobytes into 2 GiB.
    packer = zlib.compressobj(1)
    block = packer.compress(b" " * (1 << 24)) + packer.flush(zlib.Z_FULL_FLUSH)
    packed = zlib.compress(block + block[2:] * 127).hex()
    by_hand("bomb.pdf", packed, HELVETICA, filters="/ASCIIHexDecode/FlateDecode/FlateDecode")

    canvas = Canvas("corrupt.pdf")
    for text in ["The first page is whole.", "The second page is not."]:
        canvas.drawString(72, 700, text)
        canvas.showPage()
    canvas.save()
    data = Path("corrupt.pdf").read_bytes()
    start = data.rindex(b"\nstream\n") + 10
    Path("corrupt.pdf").write_bytes(data[:start] + b"\xff" * 20 + data[start + 20 :])


def write_all():
    with_width_range("width-range.pdf", b"Whole words are better")
    with_width_range("unmapped.pdf", [*b"The price is ", 900, *b"40 a crate"])
    by_hand("bare-lf.pdf", "BT /F 12 Tf 72 700 Td (It opens.) Tj ET", HELVETICA, xref_ending="\n")
    from_postscript()
    large()
    forms()
    tables()
    prose()
    drawn()
    harmful()
    convert("pdf", "word-table.docx", "sheet-table.xlsx", "columns.docx", "scripts.docx", "vertical.docx")
