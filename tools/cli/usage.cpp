#include "tools/cli/usage.hpp"

#include <fmt/core.h>

#include "base/text/strings.hpp"

namespace tactus::tools {
namespace {

std::string choicesOf(const Usage::Option& option) {
  const std::string& value = option.value;
  return value.starts_with('{') ? replaceAll(value.substr(1, value.size() - 2), ",", " ") : "";
}

// Where it offers nothing, the shell offers files.
std::string forBash(const std::vector<Usage>& commands) {
  std::vector<std::string> names;
  std::string cases;
  for (const Usage& command : commands) {
    names.push_back(command.name);
    std::vector<std::string> options;
    std::string plain;
    for (const Usage::Option& option : command.options) {
      if (option.names.empty()) plain = choicesOf(option);
      for (const std::string& name : option.names) {
        options.push_back(name);
        if (!option.value.empty())
          cases +=
              fmt::format("    '{} {}') words='{}' ;;\n", command.name, name, choicesOf(option));
      }
    }
    cases += fmt::format("    '{} '*) words='{}' options='{}' ;;\n", command.name, plain,
                         join(options, " "));
  }
  return fmt::format(R"sh(_tactus() {{
  local typed=${{COMP_WORDS[COMP_CWORD]}} last=${{COMP_WORDS[COMP_CWORD - 1]}} words='' options=''
  [[ $last == = ]] && last=${{COMP_WORDS[COMP_CWORD - 2]}}
  [[ $typed == = ]] && typed=''
  case "${{COMP_WORDS[1]}} $last" in
{}  esac
  ((COMP_CWORD == 1)) && words='{}' options='--help --version'
  [[ $typed == -* ]] && words=$options
  # shellcheck disable=SC2207
  COMPREPLY=($(compgen -W "$words" -- "$typed"))
}}
complete -o default -F _tactus tactus
)sh",
                     cases, join(names, " "));
}

std::string forFish(const std::vector<Usage>& commands) {
  const auto said = [](const std::string& help) { return replaceAll(help, "'", "\\'"); };
  std::string script;
  for (const Usage& command : commands) {
    script += fmt::format("complete -c tactus -n __fish_use_subcommand -f -a {} -d '{}'\n",
                          command.name, said(command.help));
    for (const Usage::Option& option : command.options) {
      const std::string choices = choicesOf(option);
      if (option.names.empty() && choices.empty()) continue;
      script += fmt::format("complete -c tactus -n '__fish_seen_subcommand_from {}'", command.name);
      for (const std::string& name : option.names)
        script += name.starts_with("--") ? " -l " + name.substr(2) : " -s " + name.substr(1);
      if (!option.value.empty()) script += choices.empty() ? " -r" : " -x -a '" + choices + "'";
      script += fmt::format(" -d '{}'\n", said(option.help));
    }
  }
  return script;
}

// Works both when sourced and as a file in zsh's $fpath.
std::string forZsh(const std::vector<Usage>& commands) {
  const auto said = [](const std::string& help) {
    return replaceAll(replaceAll(help, "'", "'\\''"), "]", "\\]");
  };
  std::string names;
  std::string cases;
  for (const Usage& command : commands) {
    names += fmt::format("    '{}:{}'\n", command.name, said(command.help));
    cases += fmt::format("    {}) _arguments", command.name);
    for (const Usage::Option& option : command.options) {
      const std::string choices = choicesOf(option);
      const std::string value = choices.empty() ? ":value:_files" : ":value:(" + choices + ")";
      if (option.names.empty()) cases += fmt::format(" \\\n      '*{}'", value);
      const bool isFlag = option.value.empty();
      for (const std::string& name : option.names) {
        cases += fmt::format(" \\\n      '*{}{}[{}]{}'", name,
                             !isFlag && name.starts_with("--") ? "=" : "", said(option.help),
                             isFlag ? "" : value);
      }
    }
    cases += " ;;\n";
  }
  return fmt::format(R"sh(#compdef tactus
_tactus() {{
  local subcommands=(
{}  )
  if ((CURRENT == 2)); then
    _describe command subcommands
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
{}  esac
}}
if [[ $funcstack[1] == _tactus ]]; then _tactus "$@"; else compdef _tactus tactus; fi
)sh",
                     names, cases);
}

std::string roff(std::string_view text) {
  return "\\&" + replaceAll(replaceAll(replaceAll(text, "\\", "\\e"), "-", "\\-"), "…", "...");
}

}  // namespace

std::string completionScript(const std::string& shell, const std::vector<Usage>& commands) {
  if (shell == "fish") return forFish(commands);
  return shell == "zsh" ? forZsh(commands) : forBash(commands);
}

std::string manPage(const std::string& version, const std::vector<Usage>& commands) {
  std::string page = fmt::format(R"(.TH TACTUS 1 "" "Tactus {}"
.SH NAME
tactus \- run physics experiments from text
.SH SYNOPSIS
.B tactus
.I COMMAND
[\fIOPTION\fR]... [\fIFILE\fR]...
.SH DESCRIPTION
A .seq file says what to do, in order.
An .sml file says what states the apparatus can be in, and how it reacts.
Tactus checks both, carries them out on instruments or simulations, and stores the data.
.SH COMMANDS
)",
                                 version);
  for (const Usage& command : commands) {
    page += fmt::format(".SS tactus {}\n{}.\n", command.name, roff(command.help));
    for (const Usage::Option& option : command.options) {
      if (!option.names.empty() && option.names.back() == "--help") continue;
      page += fmt::format(".TP\n\\fB{}\\fR{}\\fI{}\\fR\n{}\n", roff(join(option.names, ", ")),
                          option.names.empty() ? "" : " ", roff(option.value), roff(option.help));
    }
  }
  return page + R"(.SH EXIT STATUS
0 after success, 1 after a failure while running, 2 if nothing ran, and 128+n after signal n.
.SH SEE ALSO
The manual, in share/doc/tactus.
)";
}

}  // namespace tactus::tools
