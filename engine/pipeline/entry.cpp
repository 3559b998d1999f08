#include "engine/pipeline/entry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"

namespace nullflow {
namespace {

/// One line a value, under dotted keys. The condition of an expect stays on one line.
void write_assignments(std::string& out, const Entry& table, const std::string& prefix) {
  for (const Entry& item : table.items) {
    const std::string key = prefix + toml_key(item.key);
    if (item.kind == Entry::Kind::table && !item.items.empty() && prefix != "expect." &&
        item.find("file") == nullptr) {
      write_assignments(out, item, key + ".");
    } else {
      out += fmt::format("{} = {}\n", key, item.toml());
    }
  }
}

}  // namespace

const Entry* Entry::find(std::string_view name) const {
  const auto found = std::ranges::find(items, name, &Entry::key);
  return kind == Kind::table && found != items.end() ? &*found : nullptr;
}

Entry* Entry::find(std::string_view name) {
  return const_cast<Entry*>(std::as_const(*this).find(name));
}

std::string Entry::description() const {
  switch (kind) {
    case Kind::table:
      return "a table";
    case Kind::array:
      return fmt::format("a list of {}", items.size());
    case Kind::text:
      return "the text " + in_quotes(text);
    case Kind::number:
      return "the number " + toml();
    case Kind::boolean:
      return toml();
    default:
      return "a date or time";
  }
}

std::string Entry::toml() const {
  std::vector<std::string> parts;
  for (const Entry& item : items)
    parts.push_back(kind == Kind::table ? toml_key(item.key) + " = " + item.toml() : item.toml());
  switch (kind) {
    case Kind::table:
      return "{ " + joined(parts, ", ") + " }";
    case Kind::array:
      return "[" + joined(parts, ", ") + "]";
    case Kind::number:
      return fmt::format("{}", number);
    case Kind::boolean:
      return number != 0 ? "true" : "false";
    default:
      return toml_string(text);
  }
}

std::string toml_string(std::string_view text) {
  std::string out = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') out += '\\';
    const auto code = static_cast<unsigned char>(c);
    out += code < 0x20 || code == 0x7F ? fmt::format("\\u{:04X}", code) : std::string(1, c);
  }
  return out + '"';
}

std::string toml_key(std::string_view key) {
  const bool bare =
      !key.empty() && lower_case(key).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") ==
                          std::string::npos;
  return bare ? std::string(key) : toml_string(key);
}

std::string Document::message(const Entry& at, std::string_view subject,
                              std::string_view cause) const {
  return printable(
      fmt::format("{}:{}: {}: {}{}", path.string(), at.line, subject, cause,
                  at.option.empty() ? "" : " (from --set " + in_quotes(at.option) + ")"));
}

void Document::refuse(const Entry& at, std::string_view subject, std::string_view cause) const {
  throw InputError(message(at, subject, cause));
}

void Document::require(const Entry& entry, Entry::Kind kind, std::string_view subject,
                       std::string_view wanted) const {
  if (entry.kind != kind)
    refuse(entry, subject, fmt::format("expected {}, but found {}", wanted, entry.description()));
}

void Document::require_table(const Entry& table, std::string_view subject,
                             const std::vector<std::string>& known) const {
  require(table, Entry::Kind::table, subject, "a table with keys among " + joined(known, ", "));
  for (const Entry& item : table.items) {
    if (std::ranges::find(known, item.key) == known.end()) {
      refuse(item, subject,
             fmt::format("unknown key {}; {}", in_quotes(item.key), suggestion(item.key, known)));
    }
  }
}

std::string Document::toml() const {
  std::string plain;
  std::string sections;
  const auto section = [&](const std::string& header, const Entry& table) {
    sections += "\n" + header + "\n";
    write_assignments(sections, table, "");
  };
  for (const Entry& item : root.items) {
    if (item.key == "stage") {
      for (const Entry& stage : item.items) section("[stage." + toml_key(stage.key) + "]", stage);
    } else if (item.kind == Entry::Kind::array) {
      for (const Entry& row : item.items) section("[[" + toml_key(item.key) + "]]", row);
    } else if (item.kind == Entry::Kind::table) {
      section("[" + toml_key(item.key) + "]", item);
    } else {
      plain += fmt::format("{} = {}\n", toml_key(item.key), item.toml());
    }
  }
  return plain + sections;
}

}  // namespace nullflow
