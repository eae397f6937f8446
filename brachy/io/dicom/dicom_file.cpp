// The only file that sees DCMTK.

// clang-format off
#include <dcmtk/config/osconfig.h>
// clang-format on
#include <dcmtk/dcmdata/dcdeftag.h>
#include <dcmtk/dcmdata/dcdict.h>
#include <dcmtk/dcmdata/dcfilefo.h>
#include <dcmtk/dcmdata/dcistrmf.h>
#include <dcmtk/dcmdata/dcmetinf.h>
#include <dcmtk/dcmdata/dcostrmb.h>
#include <dcmtk/dcmdata/dcspchrs.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <map>
#include <memory>
#include <mutex>
#include <random>

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/random.hpp"
#include "brachy/io/dicom/character_sets.hpp"
#include "brachy/io/dicom/dicom.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

namespace fs = std::filesystem;

constexpr int kMostAttributes = 1'000'000;
constexpr std::size_t kMostFolderEntries = 100'000;

void prepare_dcmtk() {
  static std::once_flag once;
  std::call_once(once, [] {
    DCM_dcmdataLogger.setLogLevel(OFLogger::OFF_LOG_LEVEL);
    // A contour of more than 64 kB has the VR "unknown" in an explicit file.
    dcmEnableUnknownVRConversion.set(OFTrue);
    // Anonymisers rewrite a file and leave the old transfer syntax in its header.
    dcmAutoDetectDatasetXfer.set(OFTrue);
  });
  if (!dcmDataDict.isDictionaryLoaded()) throw InputError("DCMTK's data dictionary is missing; check DCMDICTPATH");
}

/// DCMTK parses nested sequences by recursion and inflates without a limit. This stream runs dry before the stack
/// or the memory does.
class GuardedStream : public DcmInputFileStream {
 public:
  explicit GuardedStream(const std::string& path) : DcmInputFileStream(path.c_str()), stack_start_(stack_position()) {}

  /// DCMTK marks the stream before it reads each tag.
  void mark() override {
    constexpr std::intptr_t kMostStackBytes = 128 << 10;
    if (std::abs(stack_position() - stack_start_) > kMostStackBytes) excess_ = "its sequences are nested too deeply";
    if (++tags_ > kMostAttributes) excess_ = fmt::format("it has more than {} attributes", kMostAttributes);
    if (static_cast<std::uintmax_t>(tell()) > limits::kDicomFileBytes) excess_ = "it inflates past the size limit";
    DcmInputFileStream::mark();
  }
  offile_off_t avail() override { return excess_.empty() ? DcmInputFileStream::avail() : 0; }

  const std::string& excess() const { return excess_; }

 private:
  static std::intptr_t stack_position() { return reinterpret_cast<std::intptr_t>(__builtin_frame_address(0)); }

  std::intptr_t stack_start_;
  int tags_ = 0;
  std::string excess_;
};

// DCMTK reports success where a file ends between the items or attributes of a sequence.
bool is_complete(DcmObject& object) {
  if (object.isLeaf()) return true;
  if (object.transferState() != ERW_ready) return false;
  for (DcmObject* child = nullptr; (child = object.nextInContainer(child)) != nullptr;) {
    if (!is_complete(*child)) return false;
  }
  return true;
}

void read_file(const std::string& path, DcmFileFormat& file, const DcmTagKey& stop_at) {
  prepare_dcmtk();
  GuardedStream stream(path);
  if (stream.status().bad()) throw InputError("cannot open the file");
  file.transferInit();
  const OFCondition result = file.readUntilTag(stream, EXS_Unknown, EGL_noChange, DCM_MaxReadLength, stop_at);
  if (!stream.excess().empty()) throw InputError(stream.excess());
  if (result.bad()) throw InputError(fmt::format("the DICOM file is truncated or damaged ({})", result.text()));
  if (stop_at == DCM_UndefinedTagKey && !is_complete(*file.getDataset())) {
    throw InputError("the DICOM file is truncated");
  }
  file.transferEnd();
}

// Exports often declare no character set, or Latin-1 whatever they hold. Other text is hardly ever valid UTF-8.
std::string to_utf8(const std::string& bytes, const std::string& character_set, DcmVR vr) {
  const auto is_plain = [](unsigned char byte) { return byte < 0x80 && byte != 0x1b; };
  if (std::ranges::all_of(bytes, is_plain)) return bytes;
  const bool has_escapes = bytes.find('\x1b') != std::string::npos;
  // DCMTK's converter differs between its versions and builds; 3.6.7 knows neither Japanese escapes nor Latin-9.
  if (names_japanese(character_set)) {
    if (std::optional<std::string> text = japanese_to_utf8(bytes)) return *text;
  } else if (names_special_character_set(character_set)) {
    DcmSpecificCharacterSet converter;
    OFString text;
    if (converter.selectCharacterSet(character_set.c_str()).good() &&
        converter.convertString(bytes.data(), bytes.size(), text, vr.getDelimiterChars()).good()) {
      return {text.c_str(), text.length()};
    }
  }
  const char* likely = has_escapes ? "ISO-2022-JP-2" : character_set.ends_with("IR 203") ? "ISO-8859-15" : "UTF-8";
  for (const char* encoding : {likely, "WINDOWS-1252", "ISO-8859-1"}) {
    if (std::optional<std::string> text = recoded_to_utf8(bytes, encoding)) return *text;
  }
  throw InputError("its text cannot be converted to UTF-8");
}

std::string text_of(DcmElement& element) {
  const DcmVR vr(element.ident());
  std::string text;
  if (vr.isaString()) {
    char* characters = nullptr;
    if (element.getString(characters).bad()) throw InputError("the DICOM file is truncated or damaged");
    if (characters != nullptr) text = characters;
  } else {
    constexpr Uint32 kMostBinaryBytes = 4096;
    OFString values;
    if (element.getLengthField() <= kMostBinaryBytes && element.getOFStringArray(values).good()) text = values.c_str();
  }
  text.erase(text.find_last_not_of(' ') + 1);
  text.erase(0, text.find_first_not_of(' '));
  return text;
}

DicomDataset from_dcmtk(DcmItem& item, std::string character_set, std::size_t depth) {
  if (depth > limits::kNesting) throw InputError("its sequences are nested too deeply");
  DicomDataset data;
  for (DcmObject* object = nullptr; (object = item.nextInContainer(object)) != nullptr;) {
    DcmTag tag = object->getTag();
    std::string keyword = tag.getTagName();
    // Which attributes DCMTK marks so depends on its version.
    if (constexpr std::string_view kRetired = "RETIRED_"; keyword.starts_with(kRetired))
      keyword.erase(0, kRetired.size());
    if (tag.isPrivate() || tag == DCM_PixelData || keyword == DcmTag_ERROR_TagName) continue;
    if (object->ident() == EVR_SQ) {
      std::vector<DicomDataset> items;
      for (DcmObject* child = nullptr; (child = object->nextInContainer(child)) != nullptr;) {
        items.push_back(from_dcmtk(dynamic_cast<DcmItem&>(*child), character_set, depth + 1));
      }
      data.set_items(keyword, std::move(items));
    } else if (auto* element = dynamic_cast<DcmElement*>(object)) {
      std::string bytes = text_of(*element);
      std::string text = to_utf8(bytes, character_set, DcmVR(element->ident()));
      if (tag == DCM_SpecificCharacterSet) character_set = text;
      std::string original = bytes == text ? std::string() : std::move(bytes);
      data.set_decoded_text(keyword, std::move(text), std::move(original));
    }
  }
  return data;
}

void require(const OFCondition& result, std::string_view what) {
  if (result.bad()) throw std::logic_error(fmt::format("cannot encode {} as DICOM: {}", what, result.text()));
}

/// DCMTK searches its whole dictionary for a keyword, so each is looked up once.
using TagCache = std::map<std::string, DcmTag>;

/// Whether any text beyond ASCII has no bytes from a file, and so none in the data set's own character set.
bool has_new_text(const DicomDataset& data) {
  return std::ranges::any_of(data.elements(), [](const DicomElement& element) {
    const auto is_beyond_ascii = [](char byte) { return (byte & 0x80) != 0; };
    return (element.original.empty() && std::ranges::any_of(element.text, is_beyond_ascii)) ||
           std::ranges::any_of(element.items, has_new_text);
  });
}

void to_dcmtk(const DicomDataset& data, DcmItem& item, TagCache& tags, bool as_utf8) {
  for (const DicomElement& element : data.elements()) {
    const auto [entry, is_new] = tags.try_emplace(element.keyword);
    if (is_new) require(DcmTag::findTagFromName(element.keyword.c_str(), entry->second), element.keyword);
    const DcmTag& tag = entry->second;
    if (tag.getEVR() == EVR_SQ) {
      auto sequence = std::make_unique<DcmSequenceOfItems>(tag);
      for (const DicomDataset& child : element.items) {
        auto child_item = std::make_unique<DcmItem>();
        to_dcmtk(child, *child_item, tags, as_utf8);
        require(sequence->append(child_item.release()), element.keyword);
      }
      require(item.insert(sequence.release()), element.keyword);
    } else if (!element.words.empty()) {
      require(item.putAndInsertUint16Array(tag, element.words.data(), element.words.size()), element.keyword);
    } else if (element.text.empty()) {
      require(item.insertEmptyElement(tag), element.keyword);
    } else {
      const std::string& bytes = as_utf8 || element.original.empty() ? element.text : element.original;
      require(item.putAndInsertString(tag, bytes.c_str()), element.keyword);
    }
  }
}

// The decimal form of a version 4 UUID (PS3.5, B.2).
std::string uid_of(std::uint64_t high, std::uint64_t low) {
  high = (high & ~0xf000ULL) | 0x4000ULL;
  low = (low >> 2) | (1ULL << 63);
  return fmt::format("2.25.{}", (static_cast<__uint128_t>(high) << 64) | low);
}

}  // namespace

bool looks_like_dicom(const std::string& path) {
  constexpr std::size_t kPreamble = 128;
  std::error_code error;
  if (!fs::is_regular_file(path, error)) return false;
  std::array<char, kPreamble + 4> bytes{};
  std::ifstream(path, std::ios::binary).read(bytes.data(), bytes.size());
  const std::string_view start(bytes.data(), bytes.size());
  using std::string_view_literals::operator""sv;
  // Without a preamble a file starts with an attribute of group 2 or 8.
  return start.ends_with("DICM") || start.starts_with("DICM") || start.starts_with("\2\0"sv) ||
         start.starts_with("\10\0"sv) || start.starts_with("\0\10"sv);
}

DicomDataset load_dicom(const std::string& path) {
  try {
    std::error_code error;
    const std::uintmax_t size = fs::file_size(path, error);
    if (error) throw InputError(error.message());
    if (size > limits::kDicomFileBytes)
      throw InputError(fmt::format("it is larger than the limit of {} MB", limits::kDicomFileBytes >> 20));
    if (!std::ifstream(path)) throw InputError("cannot open the file");
    if (!looks_like_dicom(path)) throw InputError("not a DICOM file");
    DcmFileFormat file;
    read_file(path, file, DCM_UndefinedTagKey);
    return from_dcmtk(*file.getDataset(), {}, 0);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path, error.what()));
  }
}

std::string dicom_modality(const std::string& path) {
  if (!looks_like_dicom(path)) return {};
  try {
    DcmFileFormat file;
    read_file(path, file, DCM_Manufacturer);
    OFString modality;
    file.getDataset()->findAndGetOFString(DCM_Modality, modality);
    return modality.c_str();
  } catch (const InputError&) {
    return {};
  }
}

std::vector<std::string> find_dicom_files(const std::string& folder, std::string_view modality) {
  std::vector<std::string> paths;
  std::error_code error;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied, error);
  for (; !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
    if (paths.size() == kMostFolderEntries) {
      throw InputError(fmt::format("{}: the folder holds more than {} files", folder, kMostFolderEntries));
    }
    paths.push_back(entry->path().string());
  }
  if (error) throw InputError(fmt::format("{}: {}", folder, error.message()));
  std::erase_if(paths, [&](const std::string& path) { return dicom_modality(path) != modality; });
  std::ranges::sort(paths);
  return paths;
}

std::string encode_dicom(const DicomDataset& data) {
  prepare_dcmtk();
  DcmFileFormat file;
  TagCache tags;
  const bool as_utf8 = data.text("SpecificCharacterSet").empty() || has_new_text(data);
  to_dcmtk(data, *file.getDataset(), tags, as_utf8);
  if (as_utf8)
    require(file.getDataset()->putAndInsertString(DCM_SpecificCharacterSet, "ISO_IR 192"), "the character set");

  std::string bytes;
  std::vector<char> buffer(1 << 16);
  DcmOutputBufferStream stream(buffer.data(), static_cast<offile_off_t>(buffer.size()));
  file.transferInit();
  OFCondition result = EC_StreamNotifyClient;
  while (result == EC_StreamNotifyClient) {
    result = file.write(stream, EXS_LittleEndianImplicit, EET_ExplicitLength, nullptr, EGL_withoutGL);
    void* filled = nullptr;
    offile_off_t length = 0;
    stream.flushBuffer(filled, length);
    bytes.append(static_cast<const char*>(filled), static_cast<std::size_t>(length));
  }
  file.transferEnd();
  require(result, "the data set");
  return bytes;
}

std::string new_dicom_uid() {
  std::random_device device;
  const auto bits = [&] { return (static_cast<std::uint64_t>(device()) << 32) | device(); };
  return uid_of(bits(), bits());
}

std::string dicom_uid_from(std::string_view name) {
  std::uint64_t hash = 0;
  for (const unsigned char byte : name) hash = Random(hash, byte).bits();
  return uid_of(Random(hash, 0).bits(), Random(hash, 1).bits());
}

}  // namespace seedplan
