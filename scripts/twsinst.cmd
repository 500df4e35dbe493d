@echo off
rem Finds Node, and runs the installer. This file lies in scripts\, and at the top of the offline archive.
setlocal
set "root=%~dp0"
if not exist "%root%package.json" set "root=%~dp0..\"
set "node=node"
if exist "%root%node.exe" set "node=%root%node.exe"
"%node%" -e "process.exit(process.features.require_module ? 0 : 1)" 2>nul
if not errorlevel 1 goto run
echo twsinst: Node 20.19 or later is not on PATH. Install it, or use an archive that includes it. 1>&2
exit /b 5
:run
"%node%" "%root%dist\cli\twsinst.js" %*
exit /b %errorlevel%
