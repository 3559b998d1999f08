#include "engine/cluster/slurm.hpp"
#include "engine/report/escape.hpp"
#include "engine/report/stage_graph.hpp"
#include "engine/report/svg_plot.hpp"
#include "engine/report/table.hpp"
#include "engine/run/output_folder.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"
#include "tests/engine/toy_kinds.hpp"

namespace nullflow::testing {
namespace {

struct FolderFixture : ToyRunner {
  /// One run that writes these files.
  std::vector<std::string> write(const std::map<std::string, std::string>& files) const {
    OutputFolder output(folder);
    output.retire();
    output.prepare();
    for (const auto& [name, bytes] : files) output.put(name, bytes);
    return output.commit(false);
  }

  Path folder = scratch.path("out");
};

BOOST_FIXTURE_TEST_SUITE(engine_output, FolderFixture)

BOOST_AUTO_TEST_CASE(a_run_replaces_the_last_runs_files_and_no_others) {
  write({{"results.json", "1"}, {"plots/old.svg", "1"}});
  scratch.write("out/plots/mine.svg", "mine");
  BOOST_TEST(write({{"results.json", "2"}}).empty());
  BOOST_TEST(read_file(folder / "results.json") == "2");
  BOOST_TEST(!exists(folder / "plots/old.svg"));
  BOOST_TEST(!exists(folder / OutputFolder::previous));
  BOOST_TEST(read_file(folder / "plots/mine.svg") == "mine");
}

BOOST_AUTO_TEST_CASE(a_users_file_in_the_way_is_kept) {
  write({{"report.html", "ours"}});
  scratch.write("out/report.html", "edit");
  scratch.write("out/run.json", "theirs");
  BOOST_TEST(write({{"report.html", "new"}, {"run.json", "new"}}).size() == 2U);
  BOOST_TEST(read_file(folder / "report.kept-1.html") == "edit");
  BOOST_TEST(read_file(folder / "run.kept-1.json") == "theirs");
}

BOOST_AUTO_TEST_CASE(an_unfinished_run_leaves_nothing_that_looks_current) {
  write({{"results.json", "1"}});
  {
    OutputFolder output(folder);
    output.retire();
    output.prepare();
    output.put("results.json", "2");
  }
  BOOST_TEST(!exists(folder / "results.json"));
  BOOST_TEST(read_file(folder / OutputFolder::previous / "results.json") == "1");
  BOOST_TEST(files_under(folder).size() == 2U);  // that, and the manifest
}

BOOST_AUTO_TEST_CASE(users_text_stays_text) {
  BOOST_TEST(escape_markup("<b a='1'>&\"\x01\xFF") ==
             "&lt;b a=&#39;1&#39;&gt;&amp;&quot;\uFFFD\uFFFD");
  BOOST_TEST(csv_text("=cmd(\"a\",1)") == R"x("'=cmd(""a"",1)")x");
  BOOST_TEST(dot_string("a\"]; b\\") == R"("a\"]; b\\")");
  BOOST_TEST(shell_word("it's $(here)") == R"('it'\''s $(here)')");
  BOOST_TEST(file_stem("../x").find('/') == std::string::npos);
  BOOST_TEST(file_stem("a b") != file_stem("a_b"));
  const std::string svg = svg_plot(
      {"f", "<title>", {"<x>"}, {"<y>"}, {{Figure::Layer::Style::line, "<l>", {0, 1}, {0, 1}}}});
  BOOST_TEST(mentions(svg, {"&lt;title&gt;", "&lt;x&gt;", "&lt;y&gt;", "&lt;l&gt;"}));
  const auto loaded = pipeline(
      "[stage.'a\"b']\nkind = \"number\"\nvalue = 1\n[stage.c]\nkind = \"root\"\nof = 'a\"b'\n");
  BOOST_TEST(mentions(stage_graph_dot(*loaded), {R"("a\"b" -> "c")"}));
}

BOOST_AUTO_TEST_CASE(plots_of_degenerate_data_have_finite_coordinates) {
  for (const auto kind : {Figure::Scale::Kind::linear, Figure::Scale::Kind::logarithmic}) {
    for (const std::vector<double>& y :
         {std::vector<double>{}, {0}, {1, 1}, {-1, 0, NAN}, {1e-300, 1e300}, {1, 1 + 1e-15}}) {
      const std::string svg = svg_plot(
          {"f",
           "",
           {},
           {"", kind},
           {{Figure::Layer::Style::marked_line, "", std::vector<double>(y.size(), 2), y}}});
      BOOST_TEST((svg.find("nan") == std::string::npos && svg.find("inf") == std::string::npos),
                 svg);
    }
  }
}

BOOST_AUTO_TEST_CASE(tables_take_new_columns_and_keep_every_digit_in_csv) {
  Table table{"t", "t"};
  table.add_row({{"a", 0.1 + 0.2}});
  table.add_row({{"a", -1}, {"b", "-x"}});
  BOOST_TEST(table.csv() == "a,b\n0.30000000000000004,\n-1,'-x\n");
  BOOST_TEST(table.text(80) == "t\n  a    b\n  0.3\n  -1   -x\n\n");
}

BOOST_AUTO_TEST_CASE(sizes_read_as_people_write_them) {
  BOOST_TEST(parse_size("500M").value_or(0) == 500U << 20U);
  BOOST_TEST(parse_size("1.5 GiB").value_or(0) == 3U << 29U);
  BOOST_TEST(parse_size("12").value_or(0) == 12U);
  for (const char* bad : {"", "G", "-1G", "1,5G", "3X", "1e30", "99999999T"})
    BOOST_TEST(!parse_size(bad), bad);
}

BOOST_AUTO_TEST_CASE(a_submission_splits_into_arrays_that_wait_for_each_other) {
  const auto loaded =
      pipeline("[scan]\nk = [1, 2, 3, 4]\n[stage.n]\nkind = \"number\"\nvalue = \"k\"\n");
  RunResult dry_run;
  dry_run.cases.resize(4);
  dry_run.cases[1].complete = true;
  dry_run.cases[3].unfinished_shares = {{0, 5}};
  Submission submission{"/a b", "p.toml", "/out", "/cache"};
  submission.divide(*loaded, dry_run, 2);
  BOOST_TEST_REQUIRE(submission.jobs.size() == 4U);
  BOOST_TEST(submission.tasks.size() == 4U);
  for (std::size_t k = 0; k < 3; ++k) submission.jobs[k].id = std::to_string(10 + k);
  BOOST_TEST(mentions(joined(sbatch_command(submission, submission.jobs[2]), " "),
                      {"--dependency=afterok:10 ", "--kill-on-invalid-dep=yes"}));
  BOOST_TEST(
      mentions(joined(sbatch_command(submission, submission.jobs[3]), " "), {"afterok:10:11:12 "}));
  BOOST_TEST(mentions(batch_script(submission, submission.jobs[1],
                                   {"gpu", "", "1:00:00", "4", "2G"}, "/bin/nullflow"),
                      {"--array=0-1", "--partition=gpu", "--time=1:00:00", "--cpus-per-task=4",
                       "--mem=2G", "task '/a b' \"$((1 + SLURM_ARRAY_TASK_ID))\""}));
  BOOST_CHECK_THROW((SlurmResources{"a\nrm x", "", "", "", ""}.check()), InputError);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
