# conda-forge's Python for Linux on Arm, under QEMU. Needs qemu-user-static, gcc-aarch64-linux-gnu
# and libc6-dev-arm64-cross.
prefix=$work/python
[ -d "$prefix" ] ||
  micromamba create -y -q -p "$prefix" --platform linux-aarch64 -c conda-forge python=3.11

# Python takes this script for itself, so its subprocesses are emulated too.
cat >"$prefix/bin/emulated" <<SH
#!/bin/sh
exec qemu-aarch64-static -L /usr/aarch64-linux-gnu -0 "\$0" "$prefix/bin/python3.11" "\$@"
SH
chmod +x "$prefix/bin/emulated"

tags=(linux_aarch64 manylinux_2_28_aarch64 manylinux2014_aarch64)
compiler="aarch64-linux-gnu-gcc -I$prefix/include/python3.11"
libraries=
suffix=.abi3.so
site=$prefix/lib/python3.11/site-packages
more_packages=()
python=("$prefix/bin/emulated")
left_out=
