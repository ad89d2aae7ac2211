Option Explicit

' Every button of the Queueing tab comes here. Its tag is the command.
Public Sub QtsRibbonClick(control As IRibbonControl)
    Dim choice As String, cause As String
    On Error GoTo Failed
    choice = control.Tag
    If ActiveWorkbook Is Nothing Then Application.Workbooks.Add
    If choice = "solve" Then QtsRebind ActiveWorkbook, False
    QtsPython.RunCommand choice
    Exit Sub
Failed:
    cause = Err.Description
    QtsPython.Tell QtsTrouble(cause), vbExclamation
End Sub
