namespace Stm;

/// <summary>A transaction would have left an <see cref="InvariantAttribute"/> member false, so it committed nothing.</summary>
public sealed class InvariantViolatedException : InvalidOperationException
{
    internal InvariantViolatedException(string member)
        : base($"The transaction would have left the invariant {member} false, so none of its writes took effect.")
    {
        Member = member;
    }

    /// <summary>The class and the member that was false, such as <c>Account.IsSolvent</c>.</summary>
    public string Member { get; }
}
