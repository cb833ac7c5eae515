@echo off
rem Runs Toolbridge from a release archive, or from a checkout, where it first builds what is missing.
rem TOOLBRIDGE_JAVA_OPTS adds flags for the JVM.
setlocal
set "root=%~dp0.."
set "java=java"
if defined JAVA_HOME set "java=%JAVA_HOME%\bin\java.exe"
if defined JAVA_HOME if exist "%java%" goto locate
if not defined JAVA_HOME where java >nul 2>nul && goto locate
echo toolbridge: "%java%" was not found; install Java, version 17 or later 1>&2
exit /b 2

:locate
set "jar=%root%\lib\toolbridge.jar"
if not exist "%root%\pom.xml" goto run
set "jar=%root%\bridge-netty\target\toolbridge.jar"
if exist "%jar%" if exist "%root%\conformance-tests\target\toolbridge-conformance.jar" goto run
echo toolbridge: building the jar, which happens once... 1>&2
rem Standard input and output may belong to an MCP host, so the build gets neither.
call mvn -q -B -Dquick -Dmaven.test.skip -f "%root%\pom.xml" package 1>&2 <nul
if errorlevel 1 exit /b 2

:run
if exist "%jar%" goto tune
echo toolbridge: "%jar%" is missing; put this script's folder on the PATH rather than copying it out 1>&2
exit /b 2

:tune
rem A user's own heap size or collector would contradict these flags. The variables are searched in the output of set,
rem so that no quote or ampersand in them is ever parsed here.
set "heap=-XX:+UseSerialGC -Xms128m -Xmn64m -XX:SurvivorRatio=4"
if not defined TOOLBRIDGE_JAVA_OPTS if not defined JAVA_TOOL_OPTIONS goto launch
set | findstr /b /i "TOOLBRIDGE_JAVA_OPTS= JAVA_TOOL_OPTIONS=" | findstr /r /c:"-Xm[nsx]" >nul
if not errorlevel 1 set "heap=-XX:+UseSerialGC"
set | findstr /b /i "TOOLBRIDGE_JAVA_OPTS= JAVA_TOOL_OPTIONS=" | findstr /r /c:"+Use[A-Za-z0-9]*GC" >nul
if not errorlevel 1 set "heap="

:launch
"%java%" %heap% -XX:MaxRAMPercentage=50 -XX:-UsePerfData -XX:+ExitOnOutOfMemoryError ^
  -XX:+DisplayVMOutputToStderr -Xlog:disable -Xlog:all=warning:stderr ^
  -Dfile.encoding=UTF-8 -Dio.netty.leakDetection.level=disabled -Dio.netty.jfr.enabled=false ^
  %TOOLBRIDGE_JAVA_OPTS% -jar "%jar%" %*
exit /b %errorlevel%
