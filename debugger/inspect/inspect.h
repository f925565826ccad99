/*
 * inspect.h - the forms in which `deckhand inspect` tells of a survey; docs/inspect.md describes them.
 */
#ifndef DEBUGGER_INSPECT_INSPECT_H
#define DEBUGGER_INSPECT_INSPECT_H

#include "debugger/inspect/survey.h"
#include "debugger/ranges.h"

/* Each writes to the survey's view. The members are those of the containers among the files. */
void say_summary(const Survey *survey, const MemberList *members);
void say_json(const Survey *survey, const MemberList *members);
void say_listing(const Survey *survey, const Ranges *ranges);
void say_graph(const Survey *survey, const Ranges *ranges);

/* For a library of which no member has been chosen. */
void say_members(const View *view, const MemberList *members);
void say_members_json(const View *view, const MemberList *members);

#endif
