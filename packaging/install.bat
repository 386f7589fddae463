@echo off
rem Copies the Sineswarm plugins beside this script to Common Files, where every DAW looks.
rem That needs an administrator. Without one, they go in your own plugin folders.
rem
rem   install.bat            installs them, in place of any older version
rem   install.bat --remove   removes them from both places, and leaves your presets
setlocal EnableExtensions DisableDelayedExpansion
set "here=%~dp0"
set "script=%~f0"
set status=0

rem Paths stay in quotes and out of bracketed blocks, since a user's name may hold an ampersand or a bracket.
if "%~1"=="--elevated" goto elevated
rem In a 32-bit cmd, CommonProgramFiles is the folder for 32-bit plugins.
set "common=%CommonProgramW6432%"
set "own=%LOCALAPPDATA%\Programs\Common"
if not defined common goto no_folders
if not defined LOCALAPPDATA goto no_folders
if not "%~2"=="" goto usage
if "%~1"=="" goto install
if "%~1"=="--remove" goto remove

:usage
echo Usage: install.bat [--remove] 1>&2
exit /b 2

:no_folders
echo error: cannot find the plugin folders; this needs 64-bit Windows, with LOCALAPPDATA set 1>&2
set status=1
goto end

:not_unpacked
echo error: the plugins are not beside this script; unpack the whole archive first 1>&2
set status=1
goto end

:install
if not exist "%here%Sineswarm.clap" goto not_unpacked
if not exist "%here%Sineswarm.vst3" goto not_unpacked
set action=put
call :change_common
if %denied%==1 goto install_for_user
if not %status%==0 goto end
rem Only this process knows the user's folders: the administrator may be someone else.
set "root=%own%"
call :find
if %found%==1 call :take
if %status%==0 echo Rescan the plugins in your DAW to find Sineswarm.
goto end

:install_for_user
echo There is no permission to change "%common%", so Sineswarm goes in your own folders.
set "root=%own%"
call :put
if not %status%==0 goto end
echo FL Studio does not look there for a VST3, and Live and Ardour look only if you add the folder to their search paths.
echo Rescan the plugins in your DAW. If Sineswarm is not listed, run this again and let an administrator allow it.
set "root=%common%"
call :find
if %found%==0 goto end
echo error: an earlier Sineswarm is still in "%common%", and your DAW may load that one; only an administrator can replace it 1>&2
set status=1
goto end

:remove
set "root=%own%"
call :take
set "root=%common%"
call :find
if %found%==0 echo Nothing to remove in "%common%"
if %found%==0 goto end
set action=take
call :change_common
if %denied%==0 goto end
echo error: Sineswarm is still in "%common%"; only an administrator can remove it 1>&2
set status=1

:end
rem A window that a double-click opened would close before it could be read.
pause
exit /b %status%

rem Does the action, put or take, in Common Files, as an administrator if need be. Sets denied if it may not.
:change_common
set "root=%common%"
call :probe
if %denied%==1 goto elevate
call :%action%
goto :eof

rem An elevated process may not see a mapped drive, so it runs from a copy in the temporary folder.
:elevate
if not defined TEMP goto :eof
set "handover=%TEMP%\Sineswarm-%RANDOM%%RANDOM%"
if exist "%handover%" goto elevate
mkdir "%handover%" 2>nul
if not exist "%handover%" goto :eof
copy /b "%script%" "%handover%\install.bat" >nul
if %action%==take goto ask
copy /b "%here%Sineswarm.clap" "%handover%\Sineswarm.clap" >nul
if errorlevel 1 goto clear_handover
xcopy "%here%Sineswarm.vst3" "%handover%\Sineswarm.vst3" /e /i /q /y >nul
if errorlevel 1 goto clear_handover
:ask
echo Asking for an administrator's permission to change "%common%"
rem In a variable, the paths are safe from PowerShell's own quoting.
set SINESWARM_ELEVATED="%handover%\install.bat" --elevated %action% "%common%"
call powershell -NoProfile -NonInteractive -Command "Start-Process $env:ComSpec ('/d /v:off /s /c {0}{1}{0}' -f [char]34, $env:SINESWARM_ELEVATED) -Verb RunAs -Wait -WindowStyle Hidden -WorkingDirectory $env:SystemRoot" >nul 2>nul
rem With no report, the prompt was refused, or PowerShell is missing or forbidden.
if not exist "%handover%\report.txt" goto clear_handover
set denied=0
type "%handover%\report.txt"
if not exist "%handover%\succeeded" set status=1
:clear_handover
rmdir /s /q "%handover%"
goto :eof

rem The elevated copy starts here. It has no window and none of the user's variables, so it answers in files.
:elevated
set "action=%~2"
set "root=%~3"
if not "%action%"=="put" if not "%action%"=="take" goto usage
if not defined root goto usage
rem Where the prompt is switched off, Windows starts this with no more rights than before.
call :probe
if %denied%==1 exit /b 1
call :%action% >"%here%report.txt" 2>&1
if %status%==0 mkdir "%here%succeeded"
exit /b %status%

rem These four work on both bundles, in the folders CLAP and VST3 of the root.
:put
call :both stage
call :both swap
call :both tidy
goto :eof

:take
call :both tidy
call :both uninstall
goto :eof

:find
set found=0
call :both look
goto :eof

:probe
set denied=0
call :both try_writing
goto :eof

rem Runs a step for each bundle. The paths go in variables, because `call` would expand its arguments twice.
:both
set "name=Sineswarm.clap"
set "folder=%root%\CLAP"
call :%1
set "name=Sineswarm.vst3"
set "folder=%root%\VST3"
call :%1
goto :eof

:look
if exist "%folder%\%name%" set found=1
if exist "%folder%\Sineswarm.old" set found=1
if exist "%folder%\Sineswarm.new" set found=1
goto :eof

:try_writing
if %action%==take if not exist "%folder%" goto :eof
mkdir "%folder%\Sineswarm.probe" >nul 2>nul
if not exist "%folder%\Sineswarm.probe" set denied=1
rmdir "%folder%\Sineswarm.probe" >nul 2>nul
if exist "%folder%\Sineswarm.probe" set denied=1
goto :eof

:stage
call :tidy
if not exist "%folder%" mkdir "%folder%"
if "%name%"=="Sineswarm.vst3" goto stage_folder
copy /b /y "%here%%name%" "%folder%\Sineswarm.new" >nul
goto staged
:stage_folder
rem Where it cannot make the folder, Wine's xcopy never returns.
mkdir "%folder%\Sineswarm.new"
if not exist "%folder%\Sineswarm.new" goto cannot_copy
xcopy "%here%%name%" "%folder%\Sineswarm.new" /e /i /q /y >nul
:staged
if errorlevel 1 goto cannot_copy
if exist "%folder%\Sineswarm.new" goto :eof
:cannot_copy
echo error: cannot copy %name% to "%folder%" 1>&2
set status=1
goto :eof

rem The new bundle is renamed into place, so that a failure leaves the old one whole.
:swap
if not %status%==0 goto :eof
if exist "%folder%\%name%" ren "%folder%\%name%" Sineswarm.old
if exist "%folder%\%name%" goto busy
ren "%folder%\Sineswarm.new" %name%
if not exist "%folder%\%name%" goto busy
echo Installed "%folder%\%name%"
goto :eof

rem Windows holds on to a loaded library, so an old one may stay until the next run clears it away.
:tidy
if exist "%folder%\Sineswarm.old" if not exist "%folder%\%name%" ren "%folder%\Sineswarm.old" %name%
set "doomed=%folder%\Sineswarm.new"
call :delete
set "doomed=%folder%\Sineswarm.old"
if exist "%folder%\%name%" call :delete
goto :eof

:uninstall
set "doomed=%folder%\%name%"
if not exist "%doomed%" goto absent
call :delete
if exist "%doomed%" goto busy
echo Removed "%doomed%"
goto :eof
:absent
echo Nothing to remove at "%doomed%"
goto :eof

rem A bundle is a file or a folder.
:delete
if exist "%doomed%" rmdir /s /q "%doomed%" >nul 2>nul
if exist "%doomed%" del /f /q "%doomed%" >nul 2>nul
goto :eof

:busy
echo error: cannot change "%folder%\%name%"; close your DAW and try again 1>&2
set status=1
goto :eof
