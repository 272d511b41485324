# conda-forge's Python for Windows amd64, under Wine. Needs wine, wine64 and gcc-mingw-w64-x86-64.
prefix=$work/python
[ -d "$prefix" ] || micromamba create -y -q -p "$prefix" --platform win-64 -c conda-forge python=3.11

# Wine 8 lacks this library, from which python-calamine takes its random numbers.
x86_64-w64-mingw32-gcc -shared -x c -o "$prefix/bcryptprimitives.dll" - -ladvapi32 <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL ProcessPrng(PBYTE data, SIZE_T size) {
    return RtlGenRandom(data, (ULONG)size);
}
C

export WINEPREFIX=$work/wine WINEDEBUG=-all WINEPATH="Z:$prefix/Library/bin"
# numpy calls functions that only Microsoft's own C runtime has, which comes with this Python.
export WINEDLLOVERRIDES="ucrtbase=n;winedbg.exe=d"
tags=(win_amd64)
compiler="x86_64-w64-mingw32-gcc -DMS_WIN64 -I$prefix/include"
libraries="-static-libgcc $prefix/libs/python3.lib"
suffix=.pyd
site=$prefix/Lib/site-packages
more_packages=(colorama tzdata)
python=(wine "$prefix/python.exe")
left_out="not pool"
