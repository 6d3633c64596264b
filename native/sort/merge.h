#pragma once

#include "base/failure.h"
#include "sort/run_file.h"

namespace bulk {

// Gives `sink` the range's pairs from all the runs. Of the pairs with one key, that of the last run wins.
void mergeRuns(const std::vector<std::string>& paths, const KeyRange& range, PairSink& sink,
               const Cancellation& cancellation, Cache cache = Cache::Used);

}  // namespace bulk
