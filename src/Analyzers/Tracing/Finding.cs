using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stm.Analyzers;

/// <summary>Something that a <see cref="Search"/> looks for, with the calls that lead to it.</summary>
/// <param name="kind">The rule that it breaks, or a value of the search's own.</param>
/// <param name="place">Where it is written.</param>
/// <param name="subject">What a message calls it.</param>
/// <param name="owner">Whose memory it changes, where that matters.</param>
internal sealed class Finding(object kind, IOperation place, string subject, Owner owner = Owner.Outside)
{
    private const int StepsShown = 6;

    private (IMethodSymbol Callee, Finding Inner)? _step;

    public object Kind { get; private set; } = kind;

    public Owner Owner { get; private set; } = owner;

    public IOperation Place => place;

    /// <summary>How many calls away it is.</summary>
    public int Depth { get; private set; }

    public Location Location => place.Syntax is LockStatementSyntax statement ? statement.LockKeyword.GetLocation() : place.Syntax.GetLocation();

    /// <summary>The same finding, as the caller of <paramref name="callee"/> sees it.</summary>
    public Finding Through(IMethodSymbol callee) => new(Kind, place, subject, Owner) { _step = (callee, this), Depth = Depth + 1 };

    public Finding As(object newKind, Owner newOwner = Owner.Outside) => new(newKind, place, subject, newOwner) { _step = _step, Depth = Depth };

    /// <summary>Nearer ones first, and then by place, so that what is reported does not depend on the order of analysis.</summary>
    public bool Precedes(Finding other) => (Depth, place.Syntax.SpanStart).CompareTo((other.Depth, other.Place.Syntax.SpanStart)) < 0;

    /// <summary>A warning where it is written or, if it is behind calls, at <paramref name="start"/> with that place beside it.</summary>
    public Diagnostic Warning(DiagnosticDescriptor rule, IOperation start, string detail = "") => Depth == 0
        ? Diagnostic.Create(rule, Location, subject, "", detail)
        : Diagnostic.Create(rule, start.Syntax.GetLocation(), [Location], subject, $" (through {string.Join(" -> ", Path())})", detail);

    private IEnumerable<string> Path()
    {
        for (var (step, shown) = (_step, 0); step is var (callee, inner); (step, shown) = (inner._step, shown + 1))
        {
            if (shown == StepsShown)
            {
                yield return $"{Depth - shown} more";
                break;
            }

            yield return callee.ShortName();
        }
    }
}
