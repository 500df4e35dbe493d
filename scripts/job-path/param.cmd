@"%OUTRIDER_NODE%" "%~dp0..\..\dist\cli\outrider.js" param %*
