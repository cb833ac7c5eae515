@echo off
rem Runs Toolbridge from a release archive, or from a checkout, where it first builds what is missing.
rem TOOLBRIDGE_JAVA_HOME picks the Java, and TOOLBRIDGE_JAVA_OPTS adds flags to those of jvm.options and heap.options.
setlocal
set "root=%~dp0.."
set "java=java"
set "javahome=%JAVA_HOME%"
if defined TOOLBRIDGE_JAVA_HOME set "javahome=%TOOLBRIDGE_JAVA_HOME%"
if defined javahome set "java=%javahome%\bin\java.exe"
set "advice=install Java 17 or later (https://adoptium.net), and put it on the PATH or in JAVA_HOME"
"%java%" -fullversion >nul 2>nul && goto version
echo toolbridge: Java was not found as "%java%"; %advice% 1>&2
exit /b 2

:version
"%java%" -fullversion 2>&1 | findstr /r /c:"version .1[.0-6]" /c:"version .9" >nul || goto locate
echo toolbridge: "%java%" is too old; %advice% 1>&2
exit /b 2

:locate
set "jar=%root%\lib\toolbridge.jar"
if not exist "%root%\pom.xml" goto run
set "jar=%root%\bridge-netty\target\toolbridge.jar"
if exist "%jar%" if exist "%root%\conformance-tests\target\toolbridge-conformance.jar" goto run
echo toolbridge: building the jar, which happens once... 1>&2
rem Standard input and output may belong to an MCP host, so the build gets neither.
call mvn -B -ntp -Dquick -Dmaven.test.skip -f "%root%\pom.xml" package 1>&2 <nul
if errorlevel 1 exit /b 2

:run
if exist "%jar%" goto tune
echo toolbridge: "%jar%" is missing; put this script's folder on the PATH rather than copying it out 1>&2
exit /b 2

:tune
rem A user's own heap size or collector would contradict heap.options. The variables are searched in the output of set,
rem so that no quote or ampersand in them is ever parsed here.
set heap="@%~dp0heap.options"
if not defined TOOLBRIDGE_JAVA_OPTS if not defined JAVA_TOOL_OPTIONS goto launch
set | findstr /b /i "TOOLBRIDGE_JAVA_OPTS= JAVA_TOOL_OPTIONS=" | findstr /r /c:"-Xm[nsx]" >nul
if not errorlevel 1 set "heap=-XX:+UseSerialGC"
set | findstr /b /i "TOOLBRIDGE_JAVA_OPTS= JAVA_TOOL_OPTIONS=" | findstr /r /c:"+Use[A-Za-z0-9]*GC" >nul
if not errorlevel 1 set "heap="

:launch
"%java%" "@%~dp0jvm.options" %heap% "-Dtoolbridge.launcher=%~f0" %TOOLBRIDGE_JAVA_OPTS% -jar "%jar%" %*
exit /b %errorlevel%
