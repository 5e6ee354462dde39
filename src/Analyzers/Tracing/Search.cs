using System.Runtime.CompilerServices;

namespace Stm.Analyzers;

/// <summary>Looks for something in an operation and in all that it calls within the compilation.</summary>
/// <remarks>
/// A method is read once, when it is first reached, and keeps the nearest finding of each kind. Findings then spread from
/// callees to callers until none improves. So the cost is near linear in the code reached, and recursion needs no stack.
/// </remarks>
internal abstract class Search
{
    private readonly Dictionary<ISymbol, Summary> _summaries = new(SymbolEqualityComparer.Default);

    /// <summary>The one search of a type for the compilation that <paramref name="operation"/> belongs to.</summary>
    public static T Of<T>(IOperation operation)
        where T : Search, new() => Instances<T>.ByCompilation.GetValue(operation.SemanticModel!.Compilation, _ => new());

    /// <summary>What an operation is, or else what it calls. A field's initializer has no <paramref name="function"/>.</summary>
    public IEnumerable<Finding> At(IOperation operation, Function? function) =>
        Inspect(operation, function).ToList() is { Count: > 0 } own ? own : Call.AllOf(operation).SelectMany(call => Behind(call, function));

    /// <summary>What a call runs.</summary>
    public IEnumerable<Finding> Behind(Call call, Function? caller) => CalleeOf(call, caller) is { } callee
        ? Solve(callee).Findings.Values.Select(inner => Carry(inner.Through(callee.Symbol), call, caller)).OfType<Finding>()
        : [];

    /// <summary>The operations of a function that matter to this search.</summary>
    public virtual IEnumerable<IOperation> Steps(IOperation code) => code.Walk(Function.RunsInPlace);

    protected abstract IEnumerable<Finding> Inspect(IOperation operation, Function? function);

    protected virtual bool Follows(Call call, Function callee, Function? caller) => true;

    /// <summary>What a callee's finding means for its caller, or null if nothing.</summary>
    protected virtual Finding? Carry(Finding finding, Call call, Function? caller) => finding;

    /// <summary>Whether the callers of <paramref name="function"/> need to hear of a finding in it.</summary>
    protected virtual bool Keeps(Finding finding, Function function) => true;

    // A warning that is silenced where its cause is written is silenced for every caller.
    private static bool IsSilenced(Finding finding) =>
        finding is { Depth: 0, Kind: DiagnosticDescriptor rule }
        && CompilationWithAnalyzers.GetEffectiveDiagnostics([finding.Warning(rule, finding.Place)], finding.Place.SemanticModel!.Compilation).All(warning => warning.IsSuppressed);

    private Function? CalleeOf(Call call, Function? caller) => Sources.Of(call.Operation).Find(call.Method) is { } callee && Follows(call, callee, caller) ? callee : null;

    private Summary Solve(Function start)
    {
        lock (_summaries)
        {
            Queue<Summary> unread = [];
            Queue<(Summary Summary, Finding Finding)> news = [];
            var result = SummaryOf(start, unread);
            while (unread.Count > 0)
            {
                Read(unread.Dequeue(), unread, news);
            }

            while (news.Count > 0)
            {
                var (summary, finding) = news.Dequeue();
                if (Accept(summary, finding))
                {
                    summary.Callers.ForEach(caller => Offer(caller.Summary, caller.Call, summary, finding, news));
                }
            }

            return result;
        }
    }

    private Summary SummaryOf(Function function, Queue<Summary> unread)
    {
        if (!_summaries.TryGetValue(function.Symbol, out var summary))
        {
            unread.Enqueue(_summaries[function.Symbol] = summary = new(function));
        }

        return summary;
    }

    private void Read(Summary summary, Queue<Summary> unread, Queue<(Summary, Finding)> news)
    {
        foreach (var operation in Steps(summary.Function.Node))
        {
            var own = Inspect(operation, summary.Function).ToList();
            own.ForEach(finding => news.Enqueue((summary, finding)));
            foreach (var call in own.Count == 0 ? Call.AllOf(operation) : [])
            {
                if (CalleeOf(call, summary.Function) is not { } function)
                {
                    continue;
                }

                // A callee that an earlier question settled has all its findings now. Any other gets them later.
                var callee = SummaryOf(function, unread);
                callee.Callers.Add((summary, call));
                foreach (var finding in callee.Findings.Values)
                {
                    Offer(summary, call, callee, finding, news);
                }
            }
        }
    }

    private void Offer(Summary caller, Call call, Summary callee, Finding finding, Queue<(Summary, Finding)> news)
    {
        if (Carry(finding.Through(callee.Function.Symbol), call, caller.Function) is { } carried)
        {
            news.Enqueue((caller, carried));
        }
    }

    private bool Accept(Summary summary, Finding finding)
    {
        var key = (finding.Kind, finding.Owner);
        if ((summary.Findings.TryGetValue(key, out var known) && !finding.Precedes(known)) || !Keeps(finding, summary.Function) || IsSilenced(finding))
        {
            return false;
        }

        summary.Findings[key] = finding;
        return true;
    }

    private static class Instances<T>
        where T : Search
    {
        public static readonly ConditionalWeakTable<Compilation, T> ByCompilation = new();
    }

    private sealed class Summary(Function function)
    {
        public Function Function => function;

        public Dictionary<(object Kind, Owner Owner), Finding> Findings { get; } = [];

        public List<(Summary Summary, Call Call)> Callers { get; } = [];
    }
}
