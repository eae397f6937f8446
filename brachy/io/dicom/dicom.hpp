#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace seedplan {

struct DicomElement;

/// A DICOM data set or sequence item as plain values. Attributes go by their keywords in the standard, such as
/// "PatientName". Text is UTF-8 without padding, and the values of one attribute are joined by backslashes.
class DicomDataset {
 public:
  /// Whether the attribute is there, even if empty.
  bool has(std::string_view keyword) const;
  /// Empty where the attribute is absent. Binary numbers are given in decimal, and pixel data is not read.
  std::string text(std::string_view keyword) const;
  /// Throws InputError, naming the attribute but not the file, for a value that is not a finite number. A decimal
  /// comma, as some exports write it, counts as a point.
  std::vector<double> numbers(std::string_view keyword) const;
  /// The first value, or nothing where the attribute is absent or empty.
  std::optional<double> number(std::string_view keyword) const;
  std::optional<int> integer(std::string_view keyword) const;
  /// None where the sequence is absent.
  std::span<const DicomDataset> items(std::string_view keyword) const;

  /// Also sets binary numbers ("512") and attribute tags ("(3004,000c)") from their text.
  DicomDataset& set_text(std::string_view keyword, std::string value);
  /// Numbers are rounded to fit the 16 characters of a decimal string; whole numbers suit any numeric attribute.
  DicomDataset& set_numbers(std::string_view keyword, std::span<const double> values);
  DicomDataset& set_number(std::string_view keyword, double value);
  DicomDataset& set_items(std::string_view keyword, std::vector<DicomDataset> items);
  DicomDataset& add_item(std::string_view keyword, DicomDataset item);
  /// Pixel data. A 32-bit pixel is two words, the low one first.
  DicomDataset& set_words(std::string_view keyword, std::vector<std::uint16_t> words);

  /// Copies an attribute with the bytes that its file had. It is empty where `other` lacks it.
  DicomDataset& copy_from(const DicomDataset& other, std::string_view keyword);
  /// Text that was read in another encoding than UTF-8.
  DicomDataset& set_decoded_text(std::string_view keyword, std::string value, std::string original);

  const std::vector<DicomElement>& elements() const { return elements_; }

 private:
  const DicomElement* find(std::string_view keyword) const;
  DicomElement& find_or_add(std::string_view keyword);

  std::vector<DicomElement> elements_;
};

struct DicomElement {
  std::string keyword;
  std::string text;
  std::vector<DicomDataset> items;
  std::vector<std::uint16_t> words;
  std::string original;  ///< The text's bytes in the file that it came from, where they differ.
};

inline constexpr std::string_view kRtDoseClassUid = "1.2.840.10008.5.1.4.1.1.481.2";
inline constexpr std::string_view kRtStructureSetClassUid = "1.2.840.10008.5.1.4.1.1.481.3";
inline constexpr std::string_view kRtPlanClassUid = "1.2.840.10008.5.1.4.1.1.481.5";

/// Whether the file starts as DICOM does, with or without a preamble. False where it cannot be read.
bool looks_like_dicom(const std::string& path);

/// Reads a file in any transfer syntax and character set, without its private attributes. Throws InputError,
/// naming the file, where it is missing, truncated, damaged, too large or nested too deeply.
DicomDataset load_dicom(const std::string& path);

/// Reads only the start of the file. Empty where that is not DICOM.
std::string dicom_modality(const std::string& path);

/// The DICOM files of one modality, such as "RTSTRUCT" or "RTPLAN", in a folder and its subfolders, sorted by path.
std::vector<std::string> find_dicom_files(const std::string& folder, std::string_view modality);

/// The bytes of a file with a preamble and a meta header. The data set needs its SOPClassUID and SOPInstanceUID.
/// Where it names a character set, copied text keeps its bytes, unless new text beyond ASCII turns it all into UTF-8.
/// VRs are implicit, because an explicit one limits a contour or a DVH to 64 kB.
std::string encode_dicom(const DicomDataset& data);

/// A new UID under the root 2.25, which needs no registration.
std::string new_dicom_uid();
/// A UID that depends only on `name`, for files that must come out the same every time.
std::string dicom_uid_from(std::string_view name);

/// The patient and study of a file, to go into a new one unchanged.
DicomDataset patient_and_study_of(const DicomDataset& data);

/// What a plan or a dose needs in order to refer to the structure set that it was made for.
struct DicomReferences {
  /// The attributes of the Patient, General Study and Frame of Reference modules, ready to be the start of a new
  /// data set. Those that the input lacks are present and empty.
  DicomDataset patient_and_study;
  std::string frame_of_reference_uid;
  std::string structure_set_uid;
  std::string strengths_dated;  ///< For a new RT Plan, as YYYYMMDD with or without a time. Empty for now.
};

}  // namespace seedplan
