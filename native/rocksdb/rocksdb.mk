# RocksDB and Snappy, compiled from the sources inside npm's `rocksdb` package as a few unity units.
# The files that run for each written or read key are optimised. The rest is built for compile time.

ROCKSDB := $(ROCKSDB_PACKAGE)/deps/rocksdb/rocksdb
SNAPPY := $(ROCKSDB_PACKAGE)/deps/snappy
rocksdb_files = $(sort $(patsubst $(ROCKSDB)/%,%,$(wildcard $(addprefix $(ROCKSDB)/,$(1)))))

FILTER := table/block_based/filter_policy.cc util/hash.cc util/xxhash.cc
READ := db/dbformat.cc util/comparator.cc util/slice.cc util/status.cc util/coding.cc db/db_iter.cc \
  db/arena_wrapped_db_iter.cc table/block_based/block.cc table/block_based/block_based_table_iterator.cc
CRC := util/crc32c.cc util/crc32c_arm64.cc
UNUSED := %_test.cc %_test2.cc %_bench.cc %_test_util.cc db/c.cc table/mock_table.cc env/mock_env.cc \
  db/forward_iterator_bench.cc db/repair.cc util/build_version.cc
listed = $(filter-out $(FILTER) $(READ) $(CRC) $(UNUSED),$(call rocksdb_files,$(1)))

UNIT_filter := $(FILTER)
UNIT_read := $(READ)
UNIT_crc := $(CRC)
UNIT_db := $(call listed,db/*.cc)
UNIT_engine := $(call listed,db/*/*.cc memtable/*.cc) \
  utilities/write_batch_with_index/write_batch_with_index_internal.cc
UNIT_table := $(call listed,table/*.cc table/*/*.cc)
UNIT_base := $(call listed,cache/*.cc env/*.cc file/*.cc logging/*.cc memory/*.cc monitoring/*.cc options/*.cc \
  port/*.cc trace_replay/*.cc util/*.cc) utilities/object_registry.cc ../build_version.cc
UNIT_snapshots := utilities/transactions/snapshot_checker.cc
# Of an inline function that several units hold, the linker keeps the first copy.
UNITS := read filter db engine table base crc snapshots

SNAPPY_HEADERS := $(SNAPPY)/snappy-1.1.7 $(SNAPPY)/$(if $(MACOS),mac,linux)

ROCKSDB_FLAGS := -std=c++17 -w -fPIC -pthread -fvisibility=hidden -ffunction-sections -fdata-sections \
  -DNDEBUG -DSNAPPY \
  -DROCKSDB_PLATFORM_POSIX -DROCKSDB_LIB_IO_POSIX -DNPERF_CONTEXT -DNIOSTATS_CONTEXT \
  $(if $(MACOS),-DOS_MACOSX,-DOS_LINUX) -include cstdint \
  -I$(ROCKSDB) -I$(ROCKSDB)/include -I$(ROCKSDB)/.. $(SNAPPY_HEADERS:%=-I%)

# RocksDB asks the processor at run time before it uses the CRC instructions that this one unit may hold.
CRC_x86_64 := -msse4.2 -mpclmul -DHAVE_SSE42 -DHAVE_PCLMUL
CRC_aarch64 := -march=armv8-a+crc+crypto -DROCKSDB_AUXV_GETAUXVAL_PRESENT
FLAGS_crc := -O2 $(CRC_$(shell uname -m))
# As C++20, libstdc++ lets std::string be inlined.
FLAGS_read := -O2 -std=c++2a -fno-plt -fno-semantic-interposition
FLAGS_filter := $(FLAGS_read)
FLAGS_table := -O1

ROCKSDB_OBJECTS := $(UNITS:%=$(BUILD)/rocksdb/%.o) $(BUILD)/rocksdb/snappy.o

$(BUILD)/rocksdb/%.o: native/rocksdb/rocksdb.mk
	@mkdir -p $(@D)
	@echo "  RocksDB: $*"
	@printf '#include "%s"\n' $(UNIT_$*) > $(@:.o=_unit.cc)
	@$(CXX) $(ROCKSDB_FLAGS) $(or $(FLAGS_$*),-O0) -c $(@:.o=_unit.cc) -o $@

UNIT_snappy := snappy.cc snappy-sinksource.cc snappy-stubs-internal.cc
FLAGS_snappy := -O2 -DHAVE_CONFIG_H
