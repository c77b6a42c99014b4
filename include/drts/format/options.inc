// The runtime's options. This table drives the parser of DRTS_OPTIONS, help=1, the flags of
// `drts run`, and the check of the docs.
//
// DRTS_OPTION(Type, name, VALUE, default, help)

DRTS_OPTION(Clock, clock, "real|virtual", "real",
            "Hold each release until its real time, or never wait.")
DRTS_OPTION(Path, model, "FILE", "", "Read the WCEI functions from this file.")
DRTS_OPTION(Rate, rate, "TICKS_PER_NS", "",
            "The program's a (1 without a model). The rest of the model is scaled with it.")
DRTS_OPTION(Count, seed, "N", "0", "Vary each job's speed, for another schedule. 0 varies nothing.")
DRTS_OPTION(CpuCount, cpus, "N|auto", "auto",
            "Virtual CPUs. auto gives one for each CPU that the program pins a task to.")
DRTS_OPTION(Randomness, random, "auto|seed|real", "auto",
            "Where random numbers come from. auto is the seed on the virtual clock or with a "
            "schedule file, and else the kernel.")
DRTS_OPTION(Path, trace, "FILE", "", "Write every switch to this file.")
DRTS_OPTION(Span, trace_last, "DURATION", "",
            "Let the trace drop what is older than this, so that it stops growing.")
DRTS_OPTION(Path, summary, "FILE", "", "Write the totals to this file, as JSON.")
DRTS_OPTION(Path, record, "FILE", "", "Keep all that comes in from outside in this file.")
DRTS_OPTION(Path, replay, "FILE", "", "Take all that comes in from outside from this recording.")
DRTS_OPTION(Switch, inputs_only, "on|off", "off",
            "In a replay, give changed code each input at its time, and compare what it sends.")
DRTS_OPTION(Switch, isolate, "on|off", "off",
            "Keep changes to files and shared memory private, and show fixed ids and ports.")
DRTS_OPTION(Path, sandbox, "FOLDER", "",
            "Put the private files of a replay or an isolated run below this folder, silently.")
DRTS_OPTION(Path, schedule, "FILE", "", "Depart from the usual schedule as this file says.")
DRTS_OPTION(Epoch, epoch, "SECONDS|now", "",
            "What CLOCK_REALTIME shows at the start, in seconds since 1970. By default the present "
            "second on the real clock, and 2025-01-01 on the virtual one.")
DRTS_OPTION(Switch, strict, "on|off", "off",
            "End the program as soon as the run is not repeatable.")
DRTS_OPTION(Duration, watchdog, "DURATION", "2s",
            "Report a task that keeps the CPU this long in real time without a poll. 0 never does.")
DRTS_OPTION(Count, sample, "TICKS", "0",
            "Also trace each task's place every so many ticks. The schedule stays the same.")
DRTS_OPTION(TicksOrDuration, interval, "TICKS|DURATION", "",
            "Also trace the real time of intervals this long. The schedule stays the same.")
DRTS_OPTION(Path, plan, "FILE", "", "Time the intervals in this file, which drts profile writes.")
DRTS_OPTION(Switch, tally, "on|off", "off",
            "Also trace each interval's work at each priced place, in a build of drts tune.")
DRTS_OPTION(Span, until, "DURATION", "",
            "Stop the program, with status 0, once this much virtual time has passed.")
DRTS_OPTION(Duration, spin, "DURATION", "100us",
            "On the real clock, wake this long before a release and spin, to be on time.")
DRTS_OPTION(Cpu, cpu, "N|auto", "auto", "Run on this CPU, or on the one where the program starts.")
DRTS_OPTION(Switch, kernel_priority, "on|off", "on",
            "On the real clock, also ask Linux for the highest priority that a task has.")
DRTS_OPTION(Switch, user_switch, "on|off", "on",
            "Switch tasks in user space wherever that works. The schedule stays the same.")
DRTS_OPTION(Switch, fix_addresses, "on|off", "on",
            "Give the program the same addresses in every run, by starting it again before main.")

#undef DRTS_OPTION
