# Python and zlib, built against musl from Debian's sources. Needs musl-tools.
prefix=$work/python
if [ ! -x "$prefix/bin/python3" ]; then (
  mkdir -p "$work/debian/lists/partial" && cd "$work/debian"
  apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' |
    grep -v -e -security -e -updates | sort -u >sources.list
  apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$PWD/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=)
  "${apt[@]}" update
  "${apt[@]}" source --download-only zlib python3.11
  for archive in *.orig.tar.{gz,xz,bz2}; do [ ! -f "$archive" ] || tar -xf "$archive"; done
  export CC=musl-gcc CFLAGS="-fPIC -O2 -I$prefix/include" LDFLAGS="-L$prefix/lib"
  (cd zlib-*/ && ./configure --static --prefix="$prefix" && make -j install)
  # This compiler calls its platform gnu, which would lead Python to the headers of glibc.
  cd Python-3.11*/
  sed -i 's/$CC --print-multiarch/true/' configure
  sed -i 's/self.add_multiarch_paths()/pass/' setup.py
  PKG_CONFIG=false ./configure --prefix="$prefix" --build=x86_64-linux-musl \
    --without-ensurepip --disable-test-modules
  make -j "$(nproc)" install
) >"$work/build.log"; fi

tags=(musllinux_1_2_x86_64 musllinux_1_1_x86_64)
compiler="musl-gcc -I$prefix/include/python3.11"
libraries=
suffix=.abi3.so
site=$prefix/lib/python3.11/site-packages
more_packages=("numpy<2")  # later wheels crash on import under the musl of Debian 12
python=("$prefix/bin/python3")
left_out=
