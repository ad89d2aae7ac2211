Option Explicit
Option Private Module

' What was true of this machine when the add-in was built. Run qtsxl install to change it.

Public Const QTS_HAS_FORMULAS As Boolean = @HAS_FORMULAS@
Public Const QTS_HAS_ALIASES As Boolean = @HAS_ALIASES@

Public Function QtsServerCommand() As String
    QtsServerCommand = @SERVER_COMMAND@
End Function

Public Function QtsShellPython() As String
    QtsShellPython = @SHELL_PYTHON@
End Function

Public Function QtsDllFolder() As String
    QtsDllFolder = @DLL_FOLDER@
End Function

Public Function QtsKnownWords() As String
    QtsKnownWords = @KNOWN_WORDS@
End Function
