' For scripts that call "cscript twsinst.vbs": passes everything on to twsinst.cmd.
Dim line, argument
line = """" & Left(WScript.ScriptFullName, Len(WScript.ScriptFullName) - 3) & "cmd"""
For Each argument In WScript.Arguments
  line = line & " """ & argument & """"
Next
WScript.Quit CreateObject("WScript.Shell").Run("cmd.exe /d /s /c """ & line & """", 1, True)
