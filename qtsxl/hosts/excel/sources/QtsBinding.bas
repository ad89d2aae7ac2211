Option Explicit
Option Private Module

' A file holds our formulas under their plain names, under Calc's long ones, or with the path of the add-in on
' the machine that saved it. This binds them all to this add-in. Python starts only if there is one to bind.

' In larger sheets only the cells that show an error are examined, so that others' workbooks open at once.
Private Const FEW_FORMULAS As Double = 20000

Private busy As Boolean
Private paused As Boolean
Private calculationWas As Long
Private eventsWere As Boolean

Public Sub QtsRebind(ByVal book As Object, ByVal justOpened As Boolean)
    Dim page As Object, wasSaved As Boolean, everyFormula As Boolean
    If busy Or Not QTS_HAS_FORMULAS Then Exit Sub
    busy = True
    ' Whatever cannot be mended stays as it is: no workbook is kept from opening.
    On Error Resume Next
    wasSaved = book.Saved
    everyFormula = justOpened
    If Relinked(book) Then everyFormula = False
    RebindNames book
    For Each page In book.Worksheets
        RebindSheet page, everyFormula
    Next page
    If paused Then
        Application.EnableEvents = eventsWere
        Application.Calculation = calculationWas
        paused = False
    End If
    If wasSaved Then book.Saved = True
    busy = False
End Sub

' Whether the workbook has a link to qtsxl, as it does once Excel has bound its formulas.
Private Function Relinked(ByVal book As Object) As Boolean
    Dim links As Variant, link As Variant, linkPath As String
    On Error GoTo Finished
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        linkPath = LCase$(CStr(link))
        If Right$("\" & Replace(linkPath, "/", "\"), 11) = "\qtsxl.xlam" Then
            If linkPath <> LCase$(ThisWorkbook.FullName) Then book.ChangeLink CStr(link), ThisWorkbook.FullName, xlLinkTypeExcelLinks
            Relinked = True
        End If
    Next link
Finished:
End Function

Private Sub RebindNames(ByVal book As Object)
    Dim definition As Object
    For Each definition In book.Names
        RebindName definition
    Next definition
End Sub

Private Sub RebindName(ByVal definition As Object)
    On Error GoTo Finished
    If CallsOurs(definition.RefersTo) Then definition.RefersTo = Respelled(definition.RefersTo)
Finished:
End Sub

Private Sub RebindSheet(ByVal page As Object, ByVal everyFormula As Boolean)
    Dim found As Object, area As Object, texts As Variant, i As Long, j As Long
    If page.ProtectContents Then Exit Sub
    ' SpecialCells raises an error where it finds nothing.
    On Error GoTo Finished
    Set found = page.UsedRange.SpecialCells(xlCellTypeFormulas)
    If Not everyFormula Or found.CountLarge > FEW_FORMULAS Then Set found = page.UsedRange.SpecialCells(xlCellTypeFormulas, xlErrors)
    For Each area In found.Areas
        texts = area.Formula
        If IsArray(texts) Then
            For i = 1 To UBound(texts, 1)
                For j = 1 To UBound(texts, 2)
                    If CallsOurs(CStr(texts(i, j))) Then RebindCell area.Cells(i, j)
                Next j
            Next i
        ElseIf CallsOurs(CStr(texts)) Then
            RebindCell area
        End If
    Next area
Finished:
End Sub

' Entering a formula again makes Excel look its functions up again.
Private Sub RebindCell(ByVal cell As Object)
    On Error GoTo Finished
    PauseCalculation
    If cell.HasArray Then
        If cell.Address = cell.CurrentArray.Cells(1, 1).Address Then RebindArray cell.CurrentArray, cell.Formula
    ElseIf HasFormula2(cell) Then
        cell.Formula2 = Respelled(cell.Formula2)
    Else
        cell.Formula = Respelled(cell.Formula)
    End If
Finished:
End Sub

' FormulaArray takes only 255 characters. Replacing enters a formula of any length again.
Private Sub RebindArray(ByVal area As Object, ByVal written As String)
    Dim plain As String
    plain = Respelled(written)
    If Len(plain) <= 255 Then
        area.FormulaArray = plain
    Else
        area.Replace "=", "=", xlPart
    End If
End Sub

' Excel 2019 and older have no dynamic arrays. In newer ones, Formula would stop a result from spilling.
Private Function HasFormula2(ByVal cell As Object) As Boolean
    On Error GoTo Finished
    HasFormula2 = (Len(cell.Formula2) > 0)
Finished:
End Function

Private Sub PauseCalculation()
    If paused Then Exit Sub
    calculationWas = Application.Calculation
    eventsWere = Application.EnableEvents
    paused = True
    On Error Resume Next
    Application.EnableEvents = False
    Application.Calculation = xlCalculationManual
End Sub

Private Function Respelled(ByVal written As String) As String
    Respelled = QtsPython.Ask("respelled", Array(written, QTS_HAS_ALIASES))
End Function

' Whether a word before a bracket starts as one of our formulas does. Python has the last word.
Private Function CallsOurs(ByVal written As String) As Boolean
    Static known As String
    Dim pieces As Variant, piece As String, word As String, i As Long, edge As Long
    If InStr(written, "_") = 0 And Not QTS_HAS_ALIASES Then Exit Function
    If known = "" Then known = QtsKnownWords()
    pieces = Split(Replace(UCase$(written), "_XLDUDF_", ""), "(")
    For i = 0 To UBound(pieces) - 1
        piece = pieces(i)
        edge = Len(piece)
        Do While edge > 0
            If Not (Mid$(piece, edge, 1) Like "[A-Z0-9_]") Then Exit Do
            edge = edge - 1
        Loop
        word = Mid$(piece, edge + 1)
        If InStr(word, "_") > 0 Then word = Left$(word, InStr(word, "_"))
        If InStr(known, " " & word & " ") > 0 Then
            CallsOurs = True
            Exit Function
        End If
    Next i
End Function
