"""Word, Excel and PowerPoint files from the usual Python libraries, and the same files as LibreOffice saves them."""

import datetime

import docx
import openpyxl
import pptx
from common import convert, picture
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.styles import Font
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import XL_CHART_TYPE
from pptx.util import Inches

CLAUSES, JAPANESE_CLAUSES = 90, 91


def element(xml):
    """Parses a piece of WordprocessingML, with the prefixes declared."""
    return parse_xml(f"<w:body {nsdecls('w', 'm', 'r')}>{xml}</w:body>")[0]


def define_numbering(document, number, levels):
    numbering = document.part.numbering_part.element
    levels = "".join(
        f'<w:lvl w:ilvl="{depth}"><w:start w:val="{start}"/><w:numFmt w:val="{form}"/><w:lvlText w:val="{text}"/></w:lvl>'
        for depth, (start, form, text) in enumerate(levels)
    )
    numbering.insert(0, element(f'<w:abstractNum w:abstractNumId="{number}">{levels}</w:abstractNum>'))
    numbering.append(element(f'<w:num w:numId="{number}"><w:abstractNumId w:val="{number}"/></w:num>'))


def clause(document, number, depth, text):
    properties = document.add_paragraph(text)._p.get_or_add_pPr()
    properties.append(element(f'<w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="{number}"/></w:numPr>'))


def contract():
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "Draft, not signed"
    document.sections[0].footer.paragraphs[0].text = "Reference LS-204"
    document.add_heading("Lease", 1)
    define_numbering(document, CLAUSES, [(4, "decimal", "%1."), (1, "decimal", "%1.%2"), (1, "lowerLetter", "(%3)")])
    clauses = [(0, "Rent"), (1, "It is due monthly."), (2, "in cash"), (2, "in kind"), (0, "Term"), (1, "One year.")]
    for depth, text in clauses:
        clause(document, CLAUSES, depth, text)
    define_numbering(document, JAPANESE_CLAUSES, [(11, "japaneseCounting", "第%1条"), (1, "aiueoFullWidth", "%2")])
    clause(document, JAPANESE_CLAUSES, 0, "賃料")
    clause(document, JAPANESE_CLAUSES, 1, "毎月払う")
    document.add_paragraph("Sign here", style="List Number")
    document.add_paragraph("Keep a copy", style="List Bullet")

    def math(text):
        return f"<m:r><m:t>{text}</m:t></m:r>"

    def fraction(top, bottom):
        return f"<m:f><m:num>{top}</m:num><m:den>{bottom}</m:den></m:f>"

    square = f"<m:sSup><m:e>{math('x')}</m:e><m:sup>{math(2)}</m:sup></m:sSup>"
    root = f"<m:rad><m:deg/><m:e>{square}{math('+1')}</m:e></m:rad>"
    for label, formula in [("The share is ", fraction(math(3), math(4))), ("Rate: ", fraction(math("a+b"), root))]:
        document.add_paragraph(label)._p.append(element(f"<m:oMath>{formula}</m:oMath>"))

    paragraph = document.add_paragraph("The field is 10")
    paragraph.add_run("4").font.superscript = True
    paragraph.add_run(" square metres, for ")
    paragraph.add_run("900").font.strike = True
    price = paragraph.add_run(" 800 a month.")
    paragraph.add_run(" Nobody sees this.").font.hidden = True
    document.add_comment(price, text="Is this agreed?", author="Tenant")

    paragraph = document.add_paragraph("At most 5 ")
    paragraph._p.append(element('<w:r><w:sym w:font="Symbol" w:char="F06D"/></w:r>'))
    paragraph.add_run("g of lead. See ")
    link = document.part.relate_to("https://example.com/terms", docx.opc.constants.RELATIONSHIP_TYPE.HYPERLINK, True)
    paragraph._p.append(element(f'<w:hyperlink r:id="{link}"><w:r><w:t>the terms</w:t></w:r></w:hyperlink>'))

    table = document.add_table(2, 3)
    table.cell(0, 0).merge(table.cell(0, 1)).text = "Crop"
    table.cell(0, 2).text = "Kg"
    for cell, text in zip(table.rows[1].cells, ["Rye | oats", "", "42"]):
        cell.text = text
    document.add_picture(picture())
    document.save("contract.docx")


def workbook():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Orders"
    for row, (label, value, form) in enumerate(
        [
            ("Postcode", 2134, "00000"),
            ("Share", 0.25, "0%"),
            ("Price", 1234.5, '"$"#,##0.00'),
            ("Refund", -40, "0.00;(0.00)"),
            ("Rounded", 3.14159, "0.00"),
            ("Weight", 12, '0" kg"'),
            ("Order", 123456789012345, "General"),
            ("Day", datetime.date(2026, 9, 4), "dd/mm/yyyy"),
            ("Sum", "=B1+B6", "General"),
        ],
        1,
    ):
        sheet.cell(row, 1, label)
        sheet.cell(row, 2, value).number_format = form
    sheet["B3"].comment = Comment("Without tax", "Shop")
    chart = BarChart()
    chart.title = "Orders by size"
    chart.add_data(Reference(sheet, 2, 5, 2, 6))
    sheet.add_chart(chart, "E2")
    sheet.add_image(openpyxl.drawing.image.Image(picture()), "E20")
    marks = book.create_sheet("Marks")
    # These fill several records of an .xls file's table of strings.
    for n in range(400):
        marks.append([f"A row that takes up some room, number {n}", f"場所を取るための行、番号 {n}"])
    raised, struck = InlineFont(vertAlign="superscript"), InlineFont(strike=True)
    marks.append([CellRichText("10", TextBlock(raised, "6")), CellRichText(TextBlock(struck, "900"), "750"), "106", 500, "12"])
    marks["D401"].font = Font(strike=True)
    marks["E401"].number_format = '"INV-"@'
    marks.oddHeader.center.text = "In thousands"
    hidden = book.create_sheet("Old")
    hidden["C2"] = "last year"
    hidden.sheet_state = "hidden"
    book.save("orders.xlsx")


def slides():
    deck = pptx.Presentation()
    last = deck.slides.add_slide(deck.slide_layouts[5])
    last.shapes.title.text = "Figures"
    table = last.shapes.add_table(2, 3, 0, Inches(2), Inches(4), Inches(1)).table
    for cell, text in zip(table.iter_cells(), ["Crop", "Sown", "Kg", "Rye", "", "42"]):
        cell.text = text
    data = CategoryChartData()
    data.categories = ["June", "July"]
    data.add_series("Rain", (31, 12.5))
    last.shapes.add_chart(XL_CHART_TYPE.COLUMN_CLUSTERED, Inches(5), Inches(2), Inches(4), Inches(3), data)
    last.shapes.add_picture(picture(), 0, Inches(4))

    first = deck.slides.add_slide(deck.slide_layouts[1])
    first.shapes.title.text = "Harvest plan"
    first.placeholders[1].text = "Prune in March\n九月に収穫する"
    box = first.shapes.add_group_shape().shapes.add_textbox(0, Inches(5), Inches(4), Inches(1))
    box.text = "Borrow a ladder\nCall the pickers"
    for paragraph in box.text_frame.paragraphs:
        number = f'<a:buAutoNum {nsdecls("a")} type="arabicPeriod"/>'
        paragraph._p.get_or_add_pPr().append(pptx.oxml.parse_xml(number))
    first.notes_slide.notes_text_frame.text = "Mention the frost."
    # The order of the slides is not that of their files.
    order = deck.slides._sldIdLst
    order.insert(0, order[1])
    deck.save("plan.pptx")


def write_all():
    contract()
    workbook()
    slides()
    convert("docx", "contract.docx")
    convert("xlsx", "orders.xlsx")
    convert("xls", "orders.xlsx")
    convert("pptx", "plan.pptx")
