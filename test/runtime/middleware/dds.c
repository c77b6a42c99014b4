// A subscriber on Cyclone DDS, whose publisher is another process on loopback.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc %s -lddsc -o app && clang -D_GNU_SOURCE %s -lddsc -o peer
// RUN: export CYCLONEDDS_URI="<General><Interfaces><NetworkInterface address='127.0.0.1'/></Interfaces> \
// RUN:   <AllowMulticast>false</AllowMulticast></General><Discovery><ParticipantIndex>auto</ParticipantIndex> \
// RUN:   <Tag>$$</Tag><Peers><Peer address='127.0.0.1'/></Peers></Discovery>"
// RUN: timeout 60 ./peer publish & %S/Inputs/replays ./app | grep -x 'sum 190'
#include <dds/dds.h>
#include <stdio.h>

enum { kSamples = 20 };

// What idlc makes of `struct Sample { long value; };`.
static const uint32_t operations[] = {DDS_OP_ADR | DDS_OP_TYPE_4BY, 0, DDS_OP_RTS};
static const dds_topic_descriptor_t descriptor = {.m_size = sizeof(int32_t),
                                                  .m_align = sizeof(int32_t),
                                                  .m_flagset = DDS_TOPIC_FIXED_SIZE,
                                                  .m_typename = "Sample",
                                                  .m_nops = 2,
                                                  .m_ops = operations,
                                                  .m_meta = ""};

static void publish(dds_entity_t writer) {
  dds_publication_matched_status_t status = {0};
  while (dds_get_publication_matched_status(writer, &status) == 0 && status.current_count == 0) {
    dds_sleepfor(DDS_MSECS(5));
  }
  for (int32_t value = 0; value < kSamples; value++) {
    dds_write(writer, &value);
    dds_sleepfor(DDS_MSECS(2));
  }
  dds_wait_for_acks(writer, DDS_SECS(30));
}

static void subscribe(dds_entity_t reader) {
  int sum = 0;
  for (int taken = 0; taken < kSamples; dds_sleepfor(DDS_MSECS(1))) {
    int32_t value = 0;
    void* place = &value;
    dds_sample_info_t info;
    if (dds_take(reader, &place, &info, 1, 1) == 1 && info.valid_data) {
      sum += value;
      taken++;
    }
  }
  printf("sum %d\n", sum);
}

int main(int argc, char** argv) {
  (void)argv;
  const dds_entity_t participant = dds_create_participant(DDS_DOMAIN_DEFAULT, NULL, NULL);
  dds_qos_t* const qos = dds_create_qos();
  dds_qset_reliability(qos, DDS_RELIABILITY_RELIABLE, DDS_SECS(10));
  dds_qset_durability(qos, DDS_DURABILITY_TRANSIENT_LOCAL);
  dds_qset_history(qos, DDS_HISTORY_KEEP_ALL, 0);
  dds_qset_durability_service(qos, 0, DDS_HISTORY_KEEP_ALL, 0, -1, -1, -1);
  const dds_entity_t topic = dds_create_topic(participant, &descriptor, "samples", qos, NULL);
  if (topic < 0) {
    return 1;
  }
  if (argc > 1) {
    publish(dds_create_writer(participant, topic, qos, NULL));
  } else {
    subscribe(dds_create_reader(participant, topic, qos, NULL));
  }
  return dds_delete(participant);
}
