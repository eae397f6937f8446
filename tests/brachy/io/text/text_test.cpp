#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmath>
#include <csignal>

#include "brachy/base/words.hpp"
#include "brachy/io/points_csv.hpp"
#include "brachy/io/text/csv.hpp"
#include "brachy/io/text/json_field.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace seedplan {
namespace {

using namespace std::string_literals;

TEST_CASE("every encoding and line end gives the same text") {
  for (const std::string& bytes :
       {"a\xc3\xa9\n"s, "\xef\xbb\xbf\x61\xc3\xa9\r\n"s, "a\xe9\r"s, "\xff\xfe\x61\0\xe9\0\r\0\n\0"s, "a\0\xe9\0\n\0"s,
        "\xfe\xff\0a\0\xe9\0\n"s, "\0a\0\xe9\0\n"s, "\xff\xfe\0\0a\0\0\0\xe9\0\0\0\n\0\0\0"s, "a\xc3\xa9\n\x1a"s}) {
    CHECK(decode_text(bytes, "f") == "a\u00e9\n");
  }
  CHECK_REFUSED(decode_text("\xff\xfe\x61\0b"s, "f"), "f: it is cut short");
  std::string doubt;
  decode_text("\xe9", "f", [&](const std::string& warning) { doubt = warning; });
  CHECK(doubt.starts_with("f: it is not UTF-8"));
  CHECK_REFUSED(decode_text("abc\0def"s, "f"), "not a text file");
  CHECK_REFUSED(decode_text("PK\x03\x04", "f"), "save a sheet as CSV");
}

TEST_CASE("a file that cannot be read is refused with the cause") {
  const ScratchFolder folder;
  CHECK_REFUSED(read_text_file(folder.path("none")), "none: cannot read it: No such file");
  CHECK_REFUSED(read_text_file(folder.path("")), "Is a directory");
  write_file(folder.path("five"), "12345");
  CHECK(read_bytes(folder.path("five"), 5) == "12345");
  CHECK_REFUSED(read_bytes(folder.path("five"), 4), "larger than the limit");
  CHECK_REFUSED(read_bytes("/dev/zero", 1 << 20), "larger than the limit of 1 MiB");
}

TEST_CASE("typed names and numbers") {
  const std::vector<std::string> known = {"lower", "lower_weight", "prescription_gy"};
  CHECK(index_of_name("key", " Lower Weight", known) == 1);
  CHECK(nearest_name("lwoer", known) == "lower");
  CHECK(nearest_name("lower_wieght", known) == "lower_weight");
  CHECK(nearest_name("prescription", known) == "prescription_gy");
  CHECK(!nearest_name("surgeon", known));
  CHECK(parse_number(" +1.5e1\u00a0") == 15);
  CHECK(parse_number("\u22122") == -2);
  for (const char* wrong : {"", "nan", "1,5", "1 mm", "+-1", "1e999", "0x10"}) CHECK(!parse_number(wrong));
  CHECK(printable("a\x1b[2J\n\xff\u00e9\xc2\x9b") == "a?[2J??\u00e9?");
}

TEST_CASE("JSON reads back exactly and is safe inside HTML") {
  const std::string text = "</script>\"\\\n\u00e9!";
  const Json json = Json::object({{"text", text}, {"third", 1.0 / 3}, {"list", Json::array({1, true, INFINITY})}});
  CHECK(json.dump_line() == R"({"text":"\u003c/script>\"\\\u000aé!","third":0.3333333333333333,"list":[1,true,null]})");
  const JsonField read = JsonField::parse(json.dump(), "f");
  CHECK(read["text"].text() == text);
  CHECK(read["third"].number() == 1.0 / 3);
  CHECK(Json("\xff").dump_line() == "\"\ufffd\"");
}

TEST_CASE("broken JSON is refused with the place and the cause") {
  const auto parse = [](const std::string& text) { return JsonField::parse(text, "f"); };
  CHECK_REFUSED(parse("{\n\"a\": 1,\n}"), "f: not valid JSON at line 3, column 1: remove the comma before '}'");
  CHECK_REFUSED(parse(" "), "the file is empty");
  CHECK_REFUSED(parse("{\"a\": [1, "), "ends too early");
  CHECK_REFUSED(parse("{\"a\": NaN}"), "must be finite");
  CHECK_REFUSED(parse("{\"a\": 1e999}"), "too large");
  CHECK_REFUSED(parse("{\"a\": 1,5}"), "decimals need a point");
  CHECK_REFUSED(parse("{'a': 1}"), "straight double quotes");
  CHECK_REFUSED(parse(std::string(33, '[')), "nested deeper than the limit of 32");
  CHECK(parse(std::string(32, '[') + std::string(32, ']')).is_array());
  CHECK_REFUSED(parse(R"({"a": 1, "A": 2})")["a"], "the key \"a\" is there twice");
  CHECK_REFUSED(parse(R"({"a": [{"b": "x"}]})")["a"].items()[0]["b"].number(),
                "f: a[0].b: expected a number, not \"x\"");
}

TEST_CASE("CSV gives the same points however it was saved") {
  const std::vector<Vec3> expected = {{1.5, -2, 3}, {4, 5.25, 60}};
  for (const char* text : {
           "x_mm,y_mm,z_mm\n1.5,-2,3\n4,5.25,60\n",
           "\xef\xbb\xbfX (mm);Y (mm);Z (mm)\r\n1,5;-2;3\r\n;;\r\n4;5,25;60",
           "Points, x first\n\nlabel\tz\ty\tx\n\"a\"\"\nb\"\t3\t-2\t1.5\n# note\nc\t60\t5.25\t4\n",
           "sep=,\n\"x\", \"y\", \"z\",\n\"1,5\", -2, 3,\nx,y,z\n4, \"5,25\", 60,\n",
           "# x y z\n  1.5  -2  3\n  4  5.25  6e1 \n",
           "x_cm,y_mm,z [cm]\n0.15,-2,0.3\n0.4,5.25,6\n",
           "x;y;z\n1,500;-2,000;3,000\n4,000;5,250;60,000\n",
       }) {
    CAPTURE(text);
    CHECK(parse_points_csv(text, "f") == expected);
  }
}

TEST_CASE("CSV that could be misread is refused") {
  const auto parse = [](const char* text) { return parse_points_csv(text, "f"); };
  CHECK_REFUSED(parse("x,y,z\n1,5,2,5,3\n"), "f: line 2: 5 cells stand under 3 column names; decimal commas need");
  CHECK_REFUSED(parse("x,y,z\n\"1,234\",0,0\n"),
                "line 2, column \"x\": \"1,234\" may have a decimal mark or a thousands");
  CHECK_REFUSED(parse("x;y;z\n1.234;0,5;0\n"), "\"1.234\" may have a decimal mark");
  CHECK_REFUSED(parse("x,y,z\n#N/A,2,3\n"), "expected a finite number, not \"#N/A\"");
  CHECK_REFUSED(parse("x,y,z\n1,2\n"), "column \"z\": the cell is empty");
  CHECK_REFUSED(parse("x,y,z\n1,2,inf\n"), "expected a finite number");
  CHECK_REFUSED(parse("x,y,z\n\"1,2,3\n"), "line 2: a quote is not closed");
  CHECK_REFUSED(parse("1,2,3\n"), "no header row");
  CHECK_REFUSED(parse("x,x_mm,y,z\n"), "two columns");
  CHECK_REFUSED(parse("x_mm,y_mm,z_nm\n"), "there is no column \"z_mm\"; is \"z_nm\" meant to be it?");
  CHECK_REFUSED(parse_plan_csv("x,y,z,tpye\n0,0,0,1\n", "f"), "is \"tpye\" meant to be it?");
}

TEST_CASE("text in a written CSV stays text") {
  const std::string row = csv_row({"=1+1", "a;\"b\"", "-3", "@x", -1.5, 7, {-0.001, 2}});
  CHECK(row == "'=1+1,\"a;\"\"b\"\"\",-3,'@x,-1.5,7,0.00\n");
  const CsvTable table("a,b,c,d,e,f,g\n" + row, "f", {"a"});
  CHECK(table.text(0, 0) == "=1+1");
  CHECK(table.text(0, 1) == "a;\"b\"");
}

TEST_CASE("an output appears only at commit, through a link and with the old permissions") {
  const ScratchFolder folder;
  write_file(folder.path("plan"), "old");
  REQUIRE(chmod(folder.path("plan").c_str(), 0600) == 0);
  REQUIRE(symlink("plan", folder.path("link").c_str()) == 0);
  OutputFile(folder.path("plan")).write("abandoned");
  check_writable(folder.path("new"));
  OutputFile file(folder.path("link"));
  file.write("new");
  CHECK(read_text_file(folder.path("plan")) == "old");
  file.commit();
  CHECK(read_text_file(folder.path("plan")) == "new");
  CHECK(folder.names() == std::vector<std::string>{"link", "plan"});
  struct stat status {};
  REQUIRE(stat(folder.path("plan").c_str(), &status) == 0);
  CHECK((status.st_mode & 0777) == 0600);
  CHECK(same_file(folder.path("link"), folder.path("./plan")));
  CHECK(same_file(folder.path("new"), folder.path("./new")));
  CHECK(!same_file(folder.path("new"), folder.path("plan")));
}

TEST_CASE("a write that runs out of room keeps the previous file and leaves no other") {
  const ScratchFolder folder;
  write_file(folder.path("plan"), "old");
  rlimit before{};
  REQUIRE(getrlimit(RLIMIT_FSIZE, &before) == 0);
  const rlimit small{100, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  std::string error;
  // No assertion may run under the limit: it would apply to a log file too.
  setrlimit(RLIMIT_FSIZE, &small);
  try {
    write_file(folder.path("plan"), std::string(1000, 'x'));
  } catch (const InputError& refusal) {
    error = refusal.what();
  }
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  CHECK(error == folder.path("plan") + ": cannot write it: File too large");
  CHECK(read_text_file(folder.path("plan")) == "old");
  CHECK(folder.names() == std::vector<std::string>{"plan"});
  CHECK_REFUSED(check_writable(folder.path("none/plan")), "No such file or directory");
  CHECK_REFUSED(check_writable(folder.path("")), "Is a directory");
}

}  // namespace
}  // namespace seedplan
