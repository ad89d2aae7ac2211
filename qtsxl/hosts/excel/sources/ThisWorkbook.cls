Option Explicit

Private WithEvents Host As Application

Private Sub Workbook_Open()
    Dim book As Object
    Set Host = Application
    For Each book In Application.Workbooks
        QtsRebind book, True
    Next book
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    QtsRebind Wb, True
End Sub
