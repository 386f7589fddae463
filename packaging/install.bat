@echo off
rem Copies the Sineswarm plugins beside this script to your plugin folders.
rem
rem   install.bat            installs them, in place of any older version
rem   install.bat --remove   removes them, and leaves your presets
setlocal EnableExtensions DisableDelayedExpansion
set "here=%~dp0"
set "clap=%LOCALAPPDATA%\Programs\Common\CLAP"
set "vst3=%LOCALAPPDATA%\Programs\Common\VST3"
set status=0

rem Paths stay in quotes and out of bracketed blocks, since a user's name may hold an ampersand or a bracket.
if not defined LOCALAPPDATA goto no_home
if not "%~2"=="" goto usage
if "%~1"=="" goto install
if "%~1"=="--remove" goto remove

:usage
echo Usage: install.bat [--remove] 1>&2
exit /b 2

:no_home
echo error: cannot find your plugin folders, since LOCALAPPDATA is not set 1>&2
set status=1
goto end

:not_unpacked
echo error: the plugins are not beside this script; unpack the whole archive first 1>&2
set status=1
goto end

:install
if not exist "%here%Sineswarm.clap" goto not_unpacked
if not exist "%here%Sineswarm.vst3" goto not_unpacked
call :both stage
call :both swap
call :both tidy
if %status%==0 echo Rescan the plugins in your DAW to find Sineswarm. If it is not listed, add those folders to the DAW's search paths.
goto end

:remove
call :both tidy
call :both uninstall

:end
rem A window that a double-click opened would close before it could be read.
pause
exit /b %status%

rem Runs a step for each bundle. The paths go in variables, because `call` would expand its arguments twice.
:both
set "name=Sineswarm.clap"
set "folder=%clap%"
call :%1
set "name=Sineswarm.vst3"
set "folder=%vst3%"
call :%1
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
