// Debian compiles Boost.Iostreams against libstdc++. Of what gnuplot-iostream links, only this has a standard type in
// its signature, and so another name under libc++. Nothing seeks in a script.

#include <boost/iostreams/device/file_descriptor.hpp>
#include <cstdlib>

std::streampos boost::iostreams::file_descriptor::seek(stream_offset /*off*/, std::ios_base::seekdir /*way*/) {
  std::abort();
}
