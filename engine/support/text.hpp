#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nullflow {

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& parts, std::string_view separator);
std::string replaced(std::string text, std::string_view from, std::string_view to);

/// The length of the valid UTF-8 sequence that starts `text`, or 0.
std::size_t utf8_length(std::string_view text);
/// Control characters and bytes that are not UTF-8 become U+FFFD, so that text stays text.
std::string printable(std::string_view text);
/// Printable, cut short if it is long, and in double quotes.
std::string in_quotes(std::string_view text);

/// `did you mean "x"?` if one of `known` is near `given`, and otherwise a list of them.
std::string suggestion(std::string_view given, const std::vector<std::string>& known);

/// The whole of `text` as a finite decimal number, in any locale.
std::optional<double> parse_number(std::string_view text);
/// "500M" or "1.5 GiB" as bytes; the units are powers of 1024.
std::optional<std::uint64_t> parse_size(std::string_view text);
std::string format_size(double bytes);
/// "1 tile", "2 tiles".
std::string counted(std::uint64_t count, std::string_view noun);

}  // namespace nullflow
