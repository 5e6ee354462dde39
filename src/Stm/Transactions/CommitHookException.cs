namespace Stm;

/// <summary>The transaction did commit, and then one or more of its <see cref="Tx.OnCommit"/> actions threw.</summary>
public sealed class CommitHookException : Exception
{
    internal CommitHookException(List<Exception> failures)
        : base($"The transaction did commit, so do not run it again, but {failures.Count} of its OnCommit actions threw. The first: {failures[0].Message}", failures[0])
    {
        InnerExceptions = failures.AsReadOnly();
    }

    /// <summary>What the actions threw, in the order in which they ran. <see cref="Exception.InnerException"/> is the first.</summary>
    public IReadOnlyList<Exception> InnerExceptions { get; }
}
