@echo off
rem Put this bundle in your Start menu. Run it again if you move the folder.
set "TARGET=%~dp0BCI Workbench.exe"
powershell -NoProfile -Command "$s = (New-Object -ComObject WScript.Shell).CreateShortcut([Environment]::GetFolderPath('Programs') + '\Hybrid BCI Workbench.lnk'); $s.TargetPath = $env:TARGET; $s.Save()"
