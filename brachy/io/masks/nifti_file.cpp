#include "brachy/io/masks/nifti_file.hpp"

// nifti_clib decodes the header. Its own file reader prints, mends bad headers in silence and allocates whatever they
// claim, so the bytes come through zlib.
#define DONT_USE_ANALYZE_STRINGS
#include <fmt/format.h>
#include <nifti2_io.h>
#include <zlib.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <memory>
#include <string_view>
#include <system_error>

namespace seedplan {
namespace {

constexpr double kMostVoxelBytes = 0x1p31;
constexpr double kMostHeaderBytes = 0x1p26;
constexpr std::size_t kSignatureBytes = sizeof(nifti_1_header);

/// A file that may be compressed.
class VoxelStream {
 public:
  explicit VoxelStream(const std::string& path) : file_(gzopen(path.c_str(), "rbe"), gzclose) {
    if (!file_) throw InputError("cannot read it: " + std::generic_category().message(errno));
    gzbuffer(file_.get(), 1 << 16);
  }

  std::string read_up_to(std::size_t count) {
    std::string bytes(count, '\0');
    bytes.resize(
        static_cast<std::size_t>(std::max(gzread(file_.get(), bytes.data(), static_cast<unsigned>(count)), 0)));
    return bytes;
  }

  void read(void* into, std::size_t count) {
    if (gzread(file_.get(), into, static_cast<unsigned>(count)) == static_cast<int>(count)) return;
    check();
    throw InputError("the file is cut short");
  }

  void check() const {
    int code = Z_OK;
    gzerror(file_.get(), &code);
    if (code == Z_ERRNO) throw InputError("cannot read it: " + std::generic_category().message(errno));
    if (code == Z_BUF_ERROR) throw InputError("the file is cut short");
    if (code != Z_OK) throw InputError("the file is damaged: its compressed data does not check out");
  }

 private:
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_;
};

bool has_bytes_at(std::string_view start, std::size_t offset, std::string_view bytes) {
  return start.size() >= offset && start.substr(offset).starts_with(bytes);
}

/// 1 or 2, or 0 for another format.
int nifti_version_of(std::string_view start) {
  using std::string_view_literals::operator""sv;
  if (has_bytes_at(start, offsetof(nifti_1_header, magic), "n+1\0"sv)) return 1;
  return has_bytes_at(start, offsetof(nifti_2_header, magic), "n+2\0"sv) ? 2 : 0;
}

bool name_ends_with(std::string path, std::initializer_list<std::string_view> endings) {
  for (char& letter : path) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return std::ranges::any_of(endings, [&](std::string_view ending) { return path.ends_with(ending); });
}

/// Null where it is none that we know.
const char* other_voxel_format(const std::string& path, std::string_view start) {
  if (start.starts_with("NRRD000") || name_ends_with(path, {".nrrd", ".nhdr"})) return "NRRD";
  if (start.starts_with("ObjectType") || name_ends_with(path, {".mha", ".mhd"})) return "MetaImage";
  if (start.starts_with("\x93NUMPY") || name_ends_with(path, {".npy", ".npz"})) return "a NumPy array";
  if (name_ends_with(path, {".hdr", ".img", ".hdr.gz", ".img.gz"})) return "half of an Analyze or NIfTI pair";
  if (name_ends_with(path, {".mgh", ".mgz"})) return "MGH";
  if (name_ends_with(path, {".mnc"})) return "MINC";
  if (name_ends_with(path, {".vtk", ".vti"})) return "VTK";
  if (name_ends_with(path, {".png", ".jpg", ".jpeg", ".tif", ".tiff"})) return "a picture";
  return nullptr;
}

RasAffine scaled_affine(RasAffine affine, int units) {
  const int unit = XYZT_TO_SPACE(units);
  for (auto& row : affine) {
    for (double& value : row) value *= unit == NIFTI_UNITS_METER ? 1e3 : unit == NIFTI_UNITS_MICRON ? 1e-3 : 1;
  }
  return affine;
}

template <typename Header>
RasAffine qform_of(const Header& h) {
  const nifti_dmat44 matrix =
      nifti_quatern_to_dmat44(h.quatern_b, h.quatern_c, h.quatern_d, h.qoffset_x, h.qoffset_y, h.qoffset_z, h.pixdim[1],
                              h.pixdim[2], h.pixdim[3], h.pixdim[0] < 0 ? -1 : 1);
  RasAffine affine{};
  for (int row = 0; row < 3; ++row) std::copy_n(matrix.m[row], 4, affine.at(row).begin());
  return affine;
}

/// The sform where it is set, else the qform, else the voxel sizes alone.
template <typename Header>
VoxelGrid grid_of(const Header& h, const Warn& warn) {
  constexpr double kSameGridMm = 0.5;
  if (h.dim[0] < 1 || h.dim[0] > 7) throw InputError("its header is damaged: it has no valid number of axes");
  if (h.dim[0] < 3) throw InputError("it is a single plane, not a volume");
  for (int axis = 4; axis <= h.dim[0]; ++axis) {
    if (h.dim[axis] == 1) continue;
    throw InputError(
        fmt::format("it holds {} volumes, as a series or a probability map for each class does; a mask "
                    "is one volume of labels",
                    h.dim[axis]));
  }
  const auto grid_from = [&](const RasAffine& affine) {
    return voxel_grid({static_cast<double>(h.dim[1]), static_cast<double>(h.dim[2]), static_cast<double>(h.dim[3])},
                      scaled_affine(affine, h.xyzt_units));
  };
  if (h.sform_code > 0) {
    RasAffine sform{};
    std::copy_n(h.srow_x, 4, sform[0].begin());
    std::copy_n(h.srow_y, 4, sform[1].begin());
    std::copy_n(h.srow_z, 4, sform[2].begin());
    const VoxelGrid grid = grid_from(sform);
    const auto qform_differs = [&] {
      try {
        return grid.distance_to(grid_from(qform_of(h))) > kSameGridMm;
      } catch (const InputError&) {
        return true;
      }
    };
    if (h.qform_code > 0 && qform_differs()) warn("its qform and sform differ; the sform is used");
    return grid;
  }
  if (!(h.pixdim[1] > 0 && h.pixdim[2] > 0 && h.pixdim[3] > 0)) throw InputError("its header gives no voxel size");
  if (h.qform_code > 0) return grid_from(qform_of(h));
  warn(
      "it has neither a qform nor an sform, so its axes are taken to point right, anterior and superior; check that "
      "the gland lies the right way round");
  return grid_from({{{h.pixdim[1], 0, 0, 0}, {0, h.pixdim[2], 0, 0}, {0, 0, h.pixdim[3], 0}}});
}

using RowDecoder = void (*)(const char* bytes, std::span<double> values);

template <typename Voxel>
void decode_row(const char* bytes, std::span<double> values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    Voxel voxel{};
    std::memcpy(&voxel, bytes + i * sizeof voxel, sizeof voxel);
    values[i] = static_cast<double>(voxel);
  }
}

RowDecoder decoder_for(int datatype) {
  static const std::map<int, RowDecoder> kDecoders = {
      {NIFTI_TYPE_UINT8, decode_row<std::uint8_t>},   {NIFTI_TYPE_INT8, decode_row<std::int8_t>},
      {NIFTI_TYPE_UINT16, decode_row<std::uint16_t>}, {NIFTI_TYPE_INT16, decode_row<std::int16_t>},
      {NIFTI_TYPE_UINT32, decode_row<std::uint32_t>}, {NIFTI_TYPE_INT32, decode_row<std::int32_t>},
      {NIFTI_TYPE_UINT64, decode_row<std::uint64_t>}, {NIFTI_TYPE_INT64, decode_row<std::int64_t>},
      {NIFTI_TYPE_FLOAT32, decode_row<float>},        {NIFTI_TYPE_FLOAT64, decode_row<double>}};
  if (const auto known = kDecoders.find(datatype); known != kDecoders.end()) return known->second;
  throw InputError(
      fmt::format("its voxels are of the type {} ({}); a mask has integers or real numbers of up to 64 bits", datatype,
                  nifti_datatype_string(datatype)));
}

template <typename Header>
LabelImage read_voxels(const Header& h, bool is_swapped, VoxelStream& stream, const Warn& warn) {
  const VoxelGrid grid = grid_of(h, warn);
  const RowDecoder decode = decoder_for(h.datatype);
  int voxel_bytes = 0;
  int swap_bytes = 0;
  nifti_datatype_sizes(h.datatype, &voxel_bytes, &swap_bytes);
  std::vector<double> values(grid.size[0]);
  std::string row(values.size() * voxel_bytes, '\0');
  const std::string zeros = row;
  const std::size_t rows = static_cast<std::size_t>(grid.size[1]) * grid.size[2];
  if (static_cast<double>(rows * row.size()) > kMostVoxelBytes) {
    throw InputError(fmt::format("its voxels take more than the limit of {:g} GiB", kMostVoxelBytes / 0x1p30));
  }

  // An offset of 0 is common, and stands for the least one.
  const double offset = h.vox_offset == 0 ? sizeof h + 4 : static_cast<double>(h.vox_offset);
  if (!(offset >= sizeof h && offset <= kMostHeaderBytes)) {
    throw InputError(fmt::format("its header is damaged: the voxels are said to start at byte {:g}", offset));
  }
  stream.read_up_to(static_cast<std::size_t>(offset) - sizeof h);

  const bool is_scaled = std::isfinite(h.scl_slope) && h.scl_slope != 0;
  const double slope = is_scaled ? h.scl_slope : 1;
  const double intercept = is_scaled && std::isfinite(h.scl_inter) ? h.scl_inter : 0;
  LabelCollector labels(grid);
  for (std::size_t index = 0; index < rows; ++index) {
    stream.read(row.data(), row.size());
    if (intercept == 0 && row == zeros) continue;
    if (is_swapped && swap_bytes > 1) nifti_swap_Nbytes(grid.size[0], swap_bytes, row.data());
    decode(row.data(), values);
    for (double& value : values) value = value * slope + intercept;
    labels.add_row(index, values);
  }
  // Reading on to the end also verifies the checksum.
  constexpr std::size_t kMostPaddingBytes = 512;
  if (stream.read_up_to(kMostPaddingBytes).size() == kMostPaddingBytes) {
    throw InputError("it holds more voxels than its header says");
  }
  stream.check();
  return labels.finish();
}

template <typename Header>
LabelImage read_with_header(std::string start, int version, VoxelStream& stream, const Warn& warn) {
  Header header{};
  start += stream.read_up_to(sizeof header - start.size());
  if (start.size() < sizeof header) throw InputError("the file is cut short");
  std::memcpy(&header, start.data(), sizeof header);
  const bool is_swapped = header.sizeof_hdr != sizeof header;
  if (is_swapped) swap_nifti_header(&header, version);
  if (header.sizeof_hdr != sizeof header) throw InputError("its header is damaged: it gives a wrong size for itself");
  return read_voxels(header, is_swapped, stream, warn);
}

}  // namespace

bool has_nifti_name(const std::string& path) { return name_ends_with(path, {".nii", ".nii.gz"}); }

bool is_voxel_file(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) return false;
  if (has_nifti_name(path)) return true;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  try {
    const std::string start = VoxelStream(path).read_up_to(kSignatureBytes);
    return !has_bytes_at(start, 128, "DICM") &&
           (nifti_version_of(start) != 0 || other_voxel_format(path, start) != nullptr);
  } catch (const InputError&) {
    return false;
  }
}

LabelImage read_nifti(const std::string& path, const Warn& warn) {
  VoxelStream stream(path);
  const std::string start = stream.read_up_to(kSignatureBytes);
  const int version = nifti_version_of(start);
  if (version == 1) return read_with_header<nifti_1_header>(start, version, stream, warn);
  if (version == 2) return read_with_header<nifti_2_header>(start, version, stream, warn);
  if (const char* format = other_voxel_format(path, start)) {
    throw InputError(
        fmt::format("it is {}, which seedplan does not read; save the mask as NIfTI (.nii or .nii.gz)", format));
  }
  stream.check();
  if (start.starts_with("version https://git-lfs")) throw InputError("it is a Git LFS pointer; fetch the file itself");
  throw InputError(start.size() < kSignatureBytes ? "it is no NIfTI file, or is cut short" : "it is no NIfTI file");
}

}  // namespace seedplan
