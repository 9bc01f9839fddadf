<?xml version="1.0" encoding="UTF-8"?>
{% from "parts.html" import question, number %}
{% macro html(text) %}<material><mattext texttype="text/html">{{ text | forceescape }}</mattext></material>{% endmacro %}
{% macro field(label, entry) %}<qtimetadatafield><fieldlabel>{{ label }}</fieldlabel><fieldentry>{{ entry }}</fieldentry></qtimetadatafield>{% endmacro %}
<questestinterop xmlns="http://www.imsglobal.org/xsd/ims_qtiasiv1p2">
<assessment ident="{{ ident }}" title="{{ title }}">
<qtimetadata>{{ field("cc_maxattempts", 1) }}</qtimetadata>
<section ident="root_section">
{% for variants in bank %}
{% set group = ident ~ "_" ~ loop.index %}
<section ident="{{ group }}" title="{{ variants[0].title }}">
<selection_ordering><selection>
  <selection_number>1</selection_number>
  <selection_extension><points_per_item>1</points_per_item></selection_extension>
</selection></selection_ordering>
{% for problem in variants %}
{# Canvas imports every range as a right answer, so the mistakes go into the comment on a wrong one. #}
{% set advice %}
<p>{{ problem.exercise.hint }}</p>
<ul>{% for message, value in problem.exercise.mistakes.items() %}<li>If you got {{ "%.4g" | format(value) }}: {{ message }}</li>{% endfor %}</ul>
{% endset %}
<item ident="{{ group }}_{{ loop.index }}" title="{{ problem.title }}, version {{ loop.index }}">
  <itemmetadata><qtimetadata>{{ field("question_type", "numerical_question") }}{{ field("points_possible", 1) }}</qtimetadata></itemmetadata>
  <presentation>
    {{ html(question(problem, "%24IMS-CC-FILEBASE%24/images/" ~ ident ~ "_" ~ problem.name ~ "-" ~ loop.index ~ ".png")) }}
    <response_str ident="response1" rcardinality="Single"><render_fib fibtype="Decimal"><response_label ident="answer1"/></render_fib></response_str>
  </presentation>
  <resprocessing>
    <outcomes><decvar maxvalue="100" minvalue="0" varname="SCORE" vartype="Decimal"/></outcomes>
    <respcondition continue="Yes">
      <conditionvar><other/></conditionvar>
      <displayfeedback feedbacktype="Response" linkrefid="general_fb"/>
    </respcondition>
    <respcondition continue="No">
      <conditionvar>
        <vargte respident="response1">{{ number(problem.answer - problem.exercise.tolerance) }}</vargte>
        <varlte respident="response1">{{ number(problem.answer + problem.exercise.tolerance) }}</varlte>
      </conditionvar>
      <setvar action="Set" varname="SCORE">100</setvar>
    </respcondition>
    <respcondition continue="Yes">
      <conditionvar><other/></conditionvar>
      <displayfeedback feedbacktype="Response" linkrefid="general_incorrect_fb"/>
    </respcondition>
  </resprocessing>
  <itemfeedback ident="general_fb"><flow_mat>{{ html(problem.solution) }}</flow_mat></itemfeedback>
  <itemfeedback ident="general_incorrect_fb"><flow_mat>{{ html(advice) }}</flow_mat></itemfeedback>
</item>
{% endfor %}
</section>
{% endfor %}
</section>
</assessment>
</questestinterop>
