// Stored pairs as JSON, for people and for the library's readers.
#pragma once

#include <string>
#include <string_view>

#include "codec/row_reader.h"
#include "codec/schema.h"

namespace bulk {

// JSON.parse rounds long numbers, so a reader in JavaScript asks for 64-bit integers in quotes.
enum class LongIntegers { Bare, Quoted };

// A string literal, which JSON and nGQL spell alike.
void appendQuoted(std::string_view text, std::string& out);

// nGQL spells booleans, bare integers and text alike.
void appendValueJson(const Column& column, const RowReader& row, LongIntegers integers, std::string& out);

void appendVidJson(const Space& space, std::string_view vid, LongIntegers integers, std::string& out);

// The schema of a tag or edge key. Fails if the key does not belong in the space.
const Schema& schemaOfKey(const Space& space, std::string_view key);

// Appends {"tag","id","properties"} or {"edge","source","target","rank","properties"}; an in-edge reads as its
// out-edge does. `row` comes without its write time; if it is empty, the properties are left out.
void appendPairJson(const Space& space, std::string_view key, std::string_view row, LongIntegers integers,
                    std::string& out);

}  // namespace bulk
