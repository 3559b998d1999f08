#include <fmt/format.h>

#include "engine/run/case_graph.hpp"
#include "engine/support/text.hpp"
#include "tests/engine/toy_kinds.hpp"

namespace nullflow::testing {
namespace {

const std::string one_number = "[params]\nk = 2\n[stage.n]\nkind = \"number\"\nvalue = \"3*k\"\n";

std::string utf16(const std::string& ascii, bool big_endian) {
  std::string wide = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

BOOST_FIXTURE_TEST_SUITE(engine_pipeline, ToyRunner)

BOOST_AUTO_TEST_CASE(cases_are_crossed_with_the_scan) {
  const Ran ran = cold(
      "[[case]]\na = 100\n[[case]]\na = 200\n[scan]\nc = [10, 20]\nb = [1, \"1 + "
      "1\"]\n[stage.n]\nkind = \"number\"\nvalue = \"a + b + c\"\n");
  std::vector<double> values;
  for (const Json& entry : ran.results["cases"]) values.push_back(entry["stages"]["n"]["value"]);
  BOOST_TEST(values == (std::vector<double>{111, 112, 121, 122, 211, 212, 221, 222}));
  BOOST_TEST(ran.results["cases"][1]["params"].dump() == R"({"a":100.0,"b":2.0,"c":10.0})");
}

BOOST_AUTO_TEST_CASE(set_takes_parameters_and_dotted_keys_and_pins_a_scan) {
  BOOST_TEST(cold(one_number, {"k=5"})["n.value"] == 15);
  BOOST_TEST(cold(one_number, {"k=2^3"})["n.value"] == 24);
  BOOST_TEST(cold(one_number, {"stage.n.value=u*k", "stage.n.at=4"})["n.value"] == 8);
  BOOST_TEST(cold(one_number + "[scan]\nk = [1, 2, 3]\n", {"k=7"}).results["cases"].size() == 1U);
  BOOST_TEST(mentions(refusal(one_number, {"kk=1"}), {"did you mean \"k\"", "--set"}));
  BOOST_TEST(mentions(refusal(one_number, {"stage.nn.at=1"}), {"did you mean \"n\""}));
  BOOST_TEST(mentions(refusal(one_number, {"stage.n.grid.size=1.5"}),
                      {"p.toml:3:", "whole number", "--set"}));
  BOOST_TEST(mentions(refusal(one_number, {"k"}), {"NAME=VALUE"}));
}

BOOST_AUTO_TEST_CASE(parameters_may_have_any_free_name_and_come_in_any_order) {
  BOOST_TEST(
      cold("[params]\nF = \"f*sin\"\nf = \"R + s\"\nR = 1\ns = 2\nsin = 4\ne1 = "
           "\"1e1\"\n[stage.n]\nkind = \"number\"\nvalue = \"F + e1 + sin(0)\"\n")["n.value"] ==
      22);
  BOOST_TEST(mentions(refusal("[params]\nu = 1\n[stage.n]\nkind = \"number\"\nvalue = 1\n"),
                      {"p.toml:2:", "cannot name a parameter"}));
}

BOOST_AUTO_TEST_CASE(expectations_pass_and_fail) {
  for (const char* holds :
       {"{ below = 7 }", "{ above = \"k\" }", "{ near = 6.1, within = 0.2 }", "{ equals = 6 }"}) {
    BOOST_TEST(cold(one_number + "expect.positive.equals = true\nexpect.value = " + holds).errors ==
               "");
  }
  for (const char* fails : {"{ below = 6 }", "{ above = 6 }", "{ near = 6.1, within = 0.05 }",
                            "{ equals = 5 }", "{ equals = \"six\" }", "{ equals = true }"}) {
    BOOST_TEST(mentions(cold(one_number + "expect.value = " + fails).errors,
                        {"p.toml:6:", "expect failed", "found 6"}));
  }
}

BOOST_AUTO_TEST_CASE(mistakes_name_the_line_the_key_and_the_remedy) {
  const auto with = [&](const std::string& line) { return refusal(one_number + line); };
  BOOST_TEST(
      mentions(with("grid.sise = 2"), {"p.toml:6:", "stage.n.grid", "did you mean \"size\""}));
  BOOST_TEST(mentions(with("grid.size = true"),
                      {"p.toml:6:", "stage.n.grid.size", "whole number from 1 to 9"}));
  BOOST_TEST(mentions(with("grid.size = 10"), {"p.toml:6:", "limit"}));
  BOOST_TEST(mentions(with("grid = 3"), {"p.toml:6:", "expected a table"}));
  BOOST_TEST(mentions(with("grid.style = \"fansy\""), {"did you mean \"fancy\""}));
  BOOST_TEST(mentions(with("grid.range = [0, 0,5]"), {"p.toml:6:", "decimal comma"}));
  BOOST_TEST(mentions(with("at = 0,5"), {"p.toml:6:", "decimal comma"}));
  BOOST_TEST(mentions(with("at = “1”"), {"p.toml:6:", "curly quote"}));
  BOOST_TEST(mentions(with("at = nan"), {"p.toml:6:", "not finite"}));
  BOOST_TEST(mentions(with("at = \"K\""), {"p.toml:6:", "did you mean \"k\""}));
  BOOST_TEST(mentions(with("at = \"v\""), {"p.toml:6:", "expected a number"}));
  BOOST_TEST(mentions(with("value = 1"), {"p.toml:6:", "remove one"}));
  BOOST_TEST(
      mentions(with("expect.valeu = { below = 1 }"), {"p.toml:6:", "did you mean \"value\""}));
  BOOST_TEST(mentions(with("expect.value = { near = 1 }"), {"within"}));
  BOOST_TEST(mentions(with("[stage.m]\nkind = \"mixx\""), {"p.toml:7:", "did you mean \"mix\""}));
  BOOST_TEST(mentions(with("[stage.m]\nkind = \"root\""), {"p.toml:6:", "stage.m.of", "missing"}));
  BOOST_TEST(mentions(with("[stage.m]\nkind = \"root\"\nof = \"nn\""),
                      {"p.toml:8:", "did you mean \"n\""}));
  BOOST_TEST(mentions(
      with("[stage.a]\nkind = \"root\"\nof = \"b\"\n[stage.b]\nkind = \"root\"\nof = \"a\""),
      {"cycle", "a → b → a"}));
  BOOST_TEST(mentions(with("[scan]\nkay = [1]"), {"p.toml:7:", "no formula uses"}));
  BOOST_TEST(mentions(refusal(one_number, {"k=\"k + 1\""}), {"cycle"}));
  BOOST_TEST(mentions(refusal("title = \"caf\xE9\"\n" + one_number), {"p.toml:1:", "UTF-8"}));
  BOOST_TEST(mentions(refusal(""), {"no stage"}));
}

BOOST_AUTO_TEST_CASE(files_as_people_save_them_give_the_same_bytes) {
  const std::string clean = one_number + "at = -1\ngrid.style = \"fancy\"\n";
  const std::string expected = run(clean).bytes;
  for (const std::string& text :
       {"\xEF\xBB\xBF" + clean, replaced(clean, "\n", "\r\n"),
        utf16(replaced(clean, "\n", "\r\n"), false), utf16(clean, true), "# caf\xE9\n" + clean,
        replaced(clean, "-1", "\u22121"), replaced(clean, "at = ", "at\u00A0= "),
        replaced(clean, "3*k", "3*k**1"),
        replaced(replaced(clean, "number", "Number"), "fancy", "FANCY")}) {
    const Ran ran = run(text);
    BOOST_TEST(ran.errors == "");
    BOOST_TEST(ran.bytes == expected);
    BOOST_TEST(ran.all_computed == 0U);
  }
}

BOOST_AUTO_TEST_CASE(every_limit_refuses) {
  std::string doubling = "[params]\np0 = \"u\"\n";
  std::string chain = "[params]\n";
  std::string scan = "[scan]\n";
  for (int k = 1; k < 64; ++k) doubling += fmt::format("p{} = \"p{}*p{}\"\n", k, k - 1, k - 1);
  for (int k = 1000; k < 2000; ++k) chain += fmt::format("p{} = \"p{}\"\n", k, k + 1);
  for (const char* name : {"a", "b", "c", "d", "e"})
    scan += fmt::format("{} = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]\n", name);
  const std::string stage = "[stage.n]\nkind = \"number\"\n";
  for (const std::string& text :
       {doubling + stage + "value = \"p63\"", chain + stage + "value = 1",
        scan + stage + "value = \"a + b + c + d + e\"",
        one_number + "#" + std::string(2 << 20, 'x'),
        one_number + "at = " + std::string(50'000, '['),
        one_number + joined(std::vector<std::string>(50'000, "a"), ".") + " = 1"}) {
    BOOST_TEST(mentions(refusal(text), {"p.toml:", "limit"}));
  }
}

BOOST_AUTO_TEST_CASE(the_resolved_pipeline_has_its_defaults_and_means_the_same) {
  const std::string text = "title = \"a \\\"b\\\"\\n\"\n" + one_number +
                           "expect.value = { above = 1 }\n[stage.\"odd name\"]\nkind = "
                           "\"ROOT\"\nof = \"n\"\n[[case]]\nk = 3\n";
  const std::string before = run(text).bytes;
  const auto loaded = pipeline(text);
  const std::string resolved = CaseGraph(*loaded, 0, new_accounts(*loaded)).resolved().toml();
  BOOST_TEST(mentions(resolved, {"tolerance = 1e-12", "kind = \"root\""}));
  const Ran again = run(resolved);
  BOOST_TEST(again.bytes == before);
  BOOST_TEST(again.all_computed == 0U);
}

BOOST_AUTO_TEST_CASE(a_table_stands_for_a_formula_and_its_content_is_in_the_key) {
  const std::string text =
      "[params]\nf = { file = \"in/f.csv\" }\n[stage.n]\nkind = \"number\"\nvalue = \"2*f\"\nat = "
      "1.5\n";
  scratch.write("in/f.csv", "u,f\n0,0\n1,1\n2,4\n");
  BOOST_TEST(run(text)["n.value"] == 4.5);
  scratch.write("in/f.csv", "U;f\r\n0;0,0\r\n1;1\r\n2;4\r\n");
  BOOST_TEST(run(text).all_computed == 0U);
  scratch.write("in/f.csv", "u,f\n0,0\n1,1\n2,2\n");
  BOOST_TEST(run(text)["n.value"] == 3);
  scratch.write("in/f.csv", "0 0 5\n1 1 5\n2 2 5\n");
  BOOST_TEST(mentions(refusal(text), {"p.toml:2:", "of = \"u\""}));
  BOOST_TEST(mentions(refusal(text, {R"(f={ file = "in/f.csv", of = "u" })"}), {"column = 2"}));
  BOOST_TEST(cold(text, {R"(f={ file = "in/f.csv", of = "u", column = 3 })"})["n.value"] == 10);
  BOOST_TEST(mentions(refusal(text, {R"(f={ file = "in/f.csv", of = "u", column = 1 })"}),
                      {"holds the coordinate u"}));
  BOOST_TEST(mentions(refusal(text, {R"(f={ file = "gone.csv" })"}), {"gone.csv", "No such file"}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
