Option Explicit
Option Private Module

' Every formula's way to Python and back.

Public QtsPython As New QtsConnection

Private Const MOST_CELLS As Double = 5000000
Private Const MANY_ROWS As Long = 10000
Private Const MANY_COLUMNS As Long = 500

Public Function QtsCall(ByVal formulaName As String, ByRef given As Variant) As Variant
    Dim plain() As Variant, reply As Variant, area As Object, i As Long
    On Error GoTo Unreachable
    ReDim plain(0 To UBound(given))
    For i = 0 To UBound(given)
        If TypeName(given(i)) = "Range" Then
            Set area = given(i)
            ' Value2 would give only the first area of (A1:A3,C1:C3).
            If area.Areas.Count > 1 Then
                QtsCall = Refusal(formulaName, xlErrValue, "An argument has several areas: give one block of cells.")
                Exit Function
            End If
            Set area = Cropped(area)
            If area.CountLarge > MOST_CELLS Then
                QtsCall = Refusal(formulaName, xlErrNum, "An argument has over 5,000,000 cells: give a smaller range.")
                Exit Function
            End If
            plain(i) = area.Value2
        Else
            plain(i) = given(i)
        End If
    Next i
    reply = QtsPython.Ask("calculate", Array(formulaName, plain))
    QtsCall = Unmarked(reply)
    Exit Function
Unreachable:
    QtsCall = Refusal(formulaName, xlErrNA, QtsTrouble(Err.Description))
End Function

Public Function QtsTrouble(ByVal cause As String) As String
    Dim firstLine As String
    firstLine = Split(Replace(cause, vbCr, vbLf) & vbLf, vbLf)(0)
    QtsTrouble = "Excel could not reach Python (" & Left$(firstLine, 160) & "): run qtsxl doctor in a terminal."
End Function

Private Function Refusal(ByVal formulaName As String, ByVal code As Long, ByVal sentence As String) As Variant
    If Right$(formulaName, 6) = "_CHECK" Then
        Refusal = sentence
    Else
        Refusal = CVErr(code)
    End If
End Function

' Whole columns or rows, without most of the blanks at their ends, which Python would ignore.
Private Function Cropped(ByVal area As Object) As Object
    Dim used As Object, tall As Long, wide As Long
    tall = area.Rows.Count
    wide = area.Columns.Count
    If tall <= MANY_ROWS And wide <= MANY_COLUMNS Then
        Set Cropped = area
    Else
        Set used = area.Worksheet.UsedRange
        tall = Kept(tall, used.Row + used.Rows.Count - area.Row, MANY_ROWS)
        wide = Kept(wide, used.Column + used.Columns.Count - area.Column, MANY_COLUMNS)
        Set Cropped = area.Resize(tall, wide)
    End If
End Function

Private Function Kept(ByVal whole As Long, ByVal inUse As Long, ByVal least As Long) As Long
    Kept = inUse
    If inUse < least Then Kept = least
    If whole < inUse Or whole < least Then Kept = whole
End Function

' xlwings gives a lone cell as itself, one row as a list, and anything else as a table.
Private Function Unmarked(ByRef reply As Variant) As Variant
    Dim i As Long, j As Long
    If Not IsArray(reply) Then
        Unmarked = UnmarkedCell(reply)
        Exit Function
    End If
    If IsTable(reply) Then
        For i = LBound(reply, 1) To UBound(reply, 1)
            For j = LBound(reply, 2) To UBound(reply, 2)
                If VarType(reply(i, j)) = vbString Then reply(i, j) = UnmarkedCell(reply(i, j))
            Next j
        Next i
    Else
        For i = LBound(reply) To UBound(reply)
            If VarType(reply(i)) = vbString Then reply(i) = UnmarkedCell(reply(i))
        Next i
    End If
    Unmarked = reply
End Function

' Python puts T before a text, and E before an error's number.
Private Function UnmarkedCell(ByVal marked As Variant) As Variant
    If VarType(marked) <> vbString Then
        UnmarkedCell = marked
    ElseIf Left$(marked, 1) = "E" Then
        UnmarkedCell = CVErr(CLng(Mid$(marked, 2)))
    Else
        UnmarkedCell = Mid$(marked, 2)
    End If
End Function

Private Function IsTable(ByRef reply As Variant) As Boolean
    On Error GoTo OneDimension
    IsTable = (UBound(reply, 2) >= LBound(reply, 2))
    Exit Function
OneDimension:
    IsTable = False
End Function
