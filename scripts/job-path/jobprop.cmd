@"%OUTRIDER_NODE%" "%~dp0..\..\dist\cli\jobprop.js" %*
