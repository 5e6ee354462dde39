namespace Stm.Analyzers;

/// <summary>
/// Members named by type, each entry as <c>Namespace.Type: Name Prefix*</c>. An entry covers derived types too.
/// </summary>
internal sealed class MemberSet(params string[] entries)
{
    private readonly Dictionary<string, string[]> _namesByType = entries
        .Select(entry => entry.Split([':', ' '], StringSplitOptions.RemoveEmptyEntries))
        .ToDictionary(words => words[0], words => words.Skip(1).ToArray());

    public bool Contains(ISymbol member) => member.ContainingType.SelfAndBases().Any(type =>
        _namesByType.TryGetValue(type.FullName(), out var names) && names.Any(name => Matches(name, member.Name)));

    private static bool Matches(string pattern, string name) =>
        pattern.EndsWith("*", StringComparison.Ordinal) ? name.StartsWith(pattern.TrimEnd('*'), StringComparison.Ordinal) : name == pattern;
}
