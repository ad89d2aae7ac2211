Option Explicit

' The only code that starts Python. A cell can call any function of a standard module, even a private one, so
' this is a class. Its command lines are made of QtsSettings alone: no workbook has a say in what runs.

#If Mac Then
#Else
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
Private Declare PtrSafe Function MessageBoxW Lib "user32" (ByVal owner As LongPtr, ByVal sentence As LongPtr, ByVal heading As LongPtr, ByVal style As Long) As Long
#If Win64 Then
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-@XLWINGS@.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal activation As Long) As Long
Private Const DLL_NAME As String = "xlwings64-@XLWINGS@.dll"
#Else
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-@XLWINGS@.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal activation As Long) As Long
Private Const DLL_NAME As String = "xlwings32-@XLWINGS@.dll"
#End If
#End If

Private Const ENTRY_MODULE As String = "qtsxl.hosts.excel.udf"
Private Const SECONDS_BETWEEN_TRIES As Double = 20

Private dllLoaded As Boolean
Private failure As String
Private failedAt As Double

#If Mac Then

Public Function Ask(ByVal entryName As String, ByRef given As Variant) As Variant
    Err.Raise 1000, "qtsxl", "Excel for Mac has no live qtsxl formulas"
End Function

' RunPython, by xlwings' own AppleScript, which puts these six fields into a shell command unquoted. So the
' workbook's name and folder stay out of them. It returns at once, and Python shows the outcome.
Public Sub RunCommand(ByVal choice As String)
    Dim logFile As String, fields As String, status As String
    If choice Like "*[!A-Za-z0-9:]*" Then Err.Raise 1000, "qtsxl", "there is no such command"
    logFile = Environ("HOME") & "/qtsxl.log"
    fields = "false|" & QtsShellPython() & "|from qtsxl.hosts.excel.macros import run_on_mac; run_on_mac('" & choice & "')|||" & logFile
    status = AppleScriptTask("qtsxl.applescript", "VbaHandler", fields)
    If status <> "" Then Err.Raise 1000, "qtsxl", "the shell did not start it"
End Sub

Public Sub Tell(ByVal sentence As String, ByVal icon As Long)
    MsgBox sentence, icon, "Queueing"
End Sub

#Else

' No workbook goes with the call: xlwings would look in it for sheets of Python code.
Public Function Ask(ByVal entryName As String, ByRef given As Variant) As Variant
    Dim python As Object
    Set python = Connected()
    ' The brackets pass copies, so that pywin32 sees no output arguments.
    Ask = python.CallUDF(ENTRY_MODULE, (entryName), (given))
End Function

Public Sub RunCommand(ByVal choice As String)
    Dim python As Object, outcome As Variant
    failure = ""
    Set python = Connected()
    python.SetAttr python.Module("xlwings._xlwindows"), "BOOK_CALLER", ActiveWorkbook
    outcome = Ask("command", Array(choice))
    ' While Python holds a workbook, Excel cannot end.
    python.SetAttr python.Module("xlwings._xlwindows"), "BOOK_CALLER", Empty
    If outcome(LBound(outcome)) Then
        Tell CStr(outcome(UBound(outcome))), vbInformation
    Else
        Tell CStr(outcome(UBound(outcome))), vbExclamation
    End If
End Sub

' MsgBox would lose the Greek letters, and all after the first 1,024 characters.
Public Sub Tell(ByVal sentence As String, ByVal icon As Long)
    Dim heading As String
    heading = "Queueing"
    MessageBoxW Application.Hwnd, StrPtr(sentence), StrPtr(heading), icon
End Sub

' The DLL keeps one Python for each command line, starts it again if it has died, and ends it with Excel.
Private Function Connected() As Object
    Dim result As Variant, dllPath As String
    ' Without this pause, every cell of a sheet would wait for a start that fails.
    If failure <> "" And Abs(Timer - failedAt) < SECONDS_BETWEEN_TRIES Then Err.Raise 1000, "qtsxl", failure
    If Not dllLoaded Then
        dllPath = QtsDllFolder() & "\" & DLL_NAME
        dllLoaded = (LoadLibraryW(StrPtr(dllPath)) <> 0)
        If Not dllLoaded Then GiveUp dllPath & " could not be loaded"
    End If
    If XLPyDLLActivateAuto(result, QtsServerCommand(), 1) <> 0 Then GiveUp CStr(result)
    failure = ""
    Set Connected = result
End Function

Private Sub GiveUp(ByVal reason As String)
    failure = reason
    failedAt = Timer
    Err.Raise 1000, "qtsxl", reason
End Sub

#End If
